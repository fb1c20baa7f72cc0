"""`show.params`, and the knobs of parameters whose layers have been stopped."""

import json

import pytest

from lcxl_anim import Show, saw, sine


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
