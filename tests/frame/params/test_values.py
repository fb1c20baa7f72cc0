"""`show.params`, and the knobs of parameters whose layers have been stopped."""

import json

import pytest

from lcxl_anim import Show, render, saw, sine


def with_params(*names):
    return lambda f: [f.param(name) for name in names] and None


def get_knobs(show):
    return {name: param.control for name, param in show._engine.params.by_name.items()}


def test_a_value_that_is_set_reaches_the_sketch_its_knob_and_the_remember_file(world, tmp_path):
    seen = []
    show = Show(virtual=True, remember=tmp_path / "set.json")
    show.play(lambda f: seen.append((f.param("speed", 1, 9), f.param("wave", choices=[sine, saw]), f.knobs[0, 0])))
    show.params["speed"] = 7  # The sketch has not been drawn yet.
    show.params["wave"] = saw
    world.run(1)
    assert seen[-1] == (7, saw, 0.75) and dict(show.params) == {"speed": 7, "wave": "saw"}
    assert json.loads((tmp_path / "set.json").read_text())["params"]["speed"]["value"] == 7


def test_a_bad_name_or_value_is_refused_with_the_right_ones(world):
    show = Show(virtual=True)
    show.play(lambda f: f.leds.fill(f.param("speed", 1, 9) * len(f.param("wave", choices=["a", "b"])) / 9))
    with pytest.raises(KeyError, match=r"did you mean 'speed'.*the parameters are speed, wave"):
        show.params["sped"] = 1
    with pytest.raises(ValueError, match="from 1 to 9, not 10"):
        show.params["speed"] = 10
    with pytest.raises(ValueError, match="the choices are a, b"):
        show.params["wave"] = "c"
    assert show.params == {"speed": 5, "wave": "a"} and show.params.get("other") is None


@pytest.mark.parametrize("remembers", [False, True])
def test_a_stopped_layer_frees_its_knobs_unless_they_are_remembered(world, tmp_path, remembers):
    show = Show(virtual=True, remember=tmp_path / "set.json" if remembers else None)
    show.play(with_params("old", "shared"), name="first")
    show.play(with_params("shared"), name="second", quantize=0)
    show.params["old"] = 0.25
    show.stop("first")
    show.play(with_params("new"), name="third", quantize=0)
    world.run(0.1)
    show.play(with_params("old"), name="first", quantize=0)
    world.run(0.1)
    old, new = ((0, 0), (0, 2)) if remembers else ((0, 2), (0, 0))
    assert get_knobs(show) == {"old": old, "shared": (0, 1), "new": new} and show.params["old"] == 0.25


@pytest.mark.parametrize(
    ("options", "values", "text"),
    [
        ({"low": 1, "high": 8, "step": 1}, [1, 3, 8], "8"),
        ({"low": 0, "high": 1, "step": 0.3}, [0, 0.3, 0.9], "0.9"),
        ({"low": 4, "high": 0, "step": 2, "default": 3.9}, [4, 4, 0], "0"),
        ({"low": 1, "high": 10_000, "log": True}, [1, 10, 10_000], "10000"),
    ],
)
def test_steps_and_logarithmic_scales(world, options, values, text):
    seen = []
    show = Show(virtual=True)
    show.play(lambda f: seen.append(f.param("size", **options)))
    for position, value in zip([0, 0.25, 1], values, strict=True):
        world.run(0.05)
        show._engine.params.set_position("size", position)
        world.run(0.05)
        assert seen[-1] == pytest.approx(value) and isinstance(seen[-1], int) == (options.get("step") in (1, 2))
    assert show._engine.params.by_name["size"].text == text


def test_adding_log_keeps_the_value_and_moves_the_knob(world):
    show = Show(virtual=True)
    show.play(lambda f: f.leds.fill(f.param("hz", 1, 100, 10)))
    world.run(0.1)
    show.play(lambda f: f.leds.fill(f.param("hz", 1, 100, 10, log=True)), quantize=0)
    world.run(0.1)
    assert (show.params["hz"], show._engine.controls.knobs[0, 0]) == pytest.approx((10, 0.5))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"log": True}, "above 0"),
        ({"step": 0}, "above 0"),
        ({"step": 2}, "from 0 to 1"),
        ({"choices": [1], "step": 1}, "not both"),
    ],
)
def test_a_bad_step_or_scale_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        render(lambda f: f.param("size", **options))


@pytest.mark.parametrize("popup", [True, False])
def test_popup_false_leaves_the_screen_alone(world, popup):
    gear = world.plug("lcxl3")
    Show().play(lambda f: f.leds.fill(f.param("glow", popup=popup)))
    world.run(1)
    gear.sent()
    gear.operate(100, "knob", 0, 0)
    world.run(0.3)
    sent = " ".join(gear.sent())
    assert (b"glow".hex(" ").upper() in sent) == popup and "04 0D 04 F7" in sent  # The knob's own pop-up is off.


def test_a_popup_uses_the_symbols_that_the_font_of_the_screen_has(world):
    gear = world.plug("lcxl3")
    Show().play(lambda f: f.leds.fill(len(f.param("clé", choices=["C", "B♭ 音"])) / 4))
    world.run(1)
    gear.sent()
    gear.operate(127, "knob", 0, 0)
    world.run(0.3)
    sent = " ".join(gear.sent())
    assert b"cle".hex(" ").upper() in sent
    assert b"B\x1d ?".hex(" ").upper() in sent
