"""`f.param`: its values, and the knobs and faders that move them."""

import numpy as np
import pytest

from lcxl_anim import Show, render, scenes, speed, stack
from lcxl_anim.engine.view import EngineView
from lcxl_anim.frame.params.declaration import Declaration


def render_one_frame(sketch):
    return render(sketch, beats=0.01)


def make_param_sketch(seen, name, *arguments, **options):
    """Return a sketch called `name`, which stores the value of the parameter `name` in `seen`."""

    def sketch(f):
        seen[name] = f.param(name, *arguments, **options)

    sketch.__name__ = name
    return sketch


def test_params_take_free_knobs_and_follow_their_code(world):
    gear = world.plug("lcxl")
    show = Show()
    seen = {}

    def play(default):
        show.play(lambda f: seen.update(a=f.param("a", 0, 10, default), b=f.param("b", 1, -1)), quantize=0)
        world.run(0.1)

    play(3)
    assert seen == {"a": 3, "b": 0}
    gear.operate(127, "knob", 0, 0)
    gear.operate(127, "knob", 0, 1)
    play(3)
    assert seen == {"a": 10, "b": -1}
    play(4)
    assert seen == {"a": 4, "b": -1}


def test_two_declarations_of_one_name_share_the_knob(world):
    gear = world.plug("lcxl")
    show = Show()
    seen = []
    show.play(lambda f: seen.append((f.param("a", 0, 10, 3), f.param("a", 0, 1, 0.5))))
    world.run(0.1)
    gear.operate(127, "knob", 0, 0)
    world.run(1)
    assert seen[-1] == (10, 1)


@pytest.mark.parametrize("arguments", [(1, 1), (0, 1, 2), (0, 1, None, 24), (0, 1, None, (3, 0)), (0, np.nan)])
def test_a_bad_range_default_or_knob_is_an_error(arguments):
    with pytest.raises(ValueError, match=r"must be|needs a range"):
        render_one_frame(lambda f: f.param("p", *arguments))


def test_a_param_can_be_on_a_fader_or_have_choices(world):
    gear = world.plug("lcxl3")
    show = Show()
    seen = {}
    choices = [np.sin, (1, 0, 0), "up", lambda: 1, lambda: 2]
    show.play(
        stack(make_param_sketch(seen, "level", 0, 10, 4, fader=7), make_param_sketch(seen, "shape", choices=choices))
    )
    show.play(lambda f: seen.update(fader=f.faders[7]), quantize=0)
    world.run(0.1)
    assert seen == {"level": 4, "shape": np.sin, "fader": 0.4}
    picked = []
    for value in range(128):
        gear.operate(value, "knob", 0, 0)
        world.run(0.04)
        picked.append(choices.index(seen["shape"]))
    assert np.bincount(picked).tolist() == [26, 25, 26, 25, 26]
    assert picked == sorted(picked)
    gear.operate(127, "fader", None, 7)
    world.run(0.1)
    assert seen["level"] == 10
    assert gear.emulator.display.get_fields(world.time) == ["level", "10"]


def test_a_choice_survives_an_edit_of_the_other_choices(world):
    gear = world.plug("lcxl")
    show = Show()
    seen = {}
    for choices, default, expected in [("ab", "b", "b"), ("xyzb", "b", "b"), ("xyzb", "y", "y"), ("pq", None, "p")]:
        show.play(make_param_sketch(seen, "mode", choices=list(choices), default=default), quantize=0)
        world.run(0.1)
        assert seen["mode"] == expected
    gear.operate(127, "knob", 0, 0)
    world.run(0.1)
    assert seen["mode"] == "q"


def test_a_param_that_is_not_playing_does_not_move_and_gets_its_knob_back(world, capsys):
    gear = world.plug("lcxl3")
    show = Show(["lcxl3", "launchpad"])
    seen = {}
    show.play(
        scenes(
            make_param_sketch(seen, "a", default=0.2, knob=3), make_param_sketch(seen, "b", default=0.6, knob=3), fade=1
        )
    )
    show.play(lambda f: seen.update(knob=f.knobs[0, 3]), quantize=0)
    gear.tap("pad", 4, 1)
    world.run_to(show, 1.3)
    assert seen == {"a": 0.2, "b": 0.6, "knob": 0.6}
    gear.operate(127, "knob", 0, 3)
    world.run(1)
    gear.sent()
    gear.tap("pad", 4, 0)
    world.run(2)
    assert seen == {"a": 0.2, "b": 1, "knob": 0.2}
    assert "BF 10 19" in gear.sent()
    assert "share" not in capsys.readouterr().err


@pytest.mark.parametrize("end", [lambda show: show.stop(), lambda show: show.play(lambda f: 0, name="a", quantize=0)])
def test_a_param_whose_layer_or_call_has_gone_does_not_move(world, end):
    gear = world.plug("lcxl")
    show = Show()
    seen = {}
    show.play(make_param_sketch(seen, "a", default=0.2))
    world.run(0.1)
    end(show)
    world.run(0.05)
    gear.operate(127, "knob", 0, 0)
    world.run(3)
    assert not EngineView(show._engine).get_state().params
    show.play(make_param_sketch(seen, "a", default=0.2), quantize=0)
    world.run(0.1)
    assert seen == {"a": 0.2}


@pytest.mark.parametrize("kind", ["seldom", "slowed", "slow"])
def test_a_param_that_is_seldom_read_still_moves(world, kind):
    gear = world.plug("lcxl")
    show = Show()
    seen = {}
    read = make_param_sketch(seen, "a", default=0.2)
    sketches = {
        "seldom": lambda f: f.every(8) and read(f),
        "slowed": speed(read, 0.1),
        "slow": lambda f: (world.sleep(0.05), stack(read)(f)),
    }
    show.play(sketches[kind], name="part")
    show.play(lambda f: None, quantize=0)
    world.run_to(show, 7.4)
    gear.operate(127, "knob", 0, 0)
    world.run_to(show, 9)
    assert seen == {"a": 1}


def test_two_params_on_one_knob_get_one_notice(world, capsys):
    Show(virtual=True).play(lambda f: (f.param("glow"), f.param("speed", knob=0)))
    world.run(3)
    assert capsys.readouterr().err == "'glow' and 'speed' share top knob 1, and so move together.\n"


def test_when_the_knobs_run_out_those_of_idle_params_are_reused(world):
    gear = world.plug("lcxl")
    show = Show()
    seen = {}
    for group in "ab":
        show.play(stack([make_param_sketch(seen, f"{group}{n}", default=0) for n in range(25)]), quantize=0)
        world.run(0.1)
    gear.operate(127, "knob", 2, 7)
    world.run(0.1)
    assert len([name for name, value in seen.items() if value]) == 1
    assert not any(seen[f"a{n}"] for n in range(25))


@pytest.mark.parametrize(
    ("low", "high", "value", "text"),
    [
        (0, 1, 1 / 3, "0.33"),
        (20, 20000, 12345.678, "12346"),
        (-1, 1, -0.001, "0"),
        (0, 0.0001, 0.0000123, "0.000012"),
        (60, 180, 120.47, "120"),
        (12, 1, 3, "3"),
    ],
)
def test_values_are_formatted_to_suit_their_range(low, high, value, text):
    assert Declaration(low, high, None, None, None).format_value(value) == text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fader": 8}, "fader must be a whole number from 0 to 7"),
        ({"fader": 0, "knob": 0}, "not on both"),
        ({"choices": []}, "number of choices"),
        ({"choices": range(10**9)}, "from 1 to 128"),
        ({"choices": "abc"}, "takes a list"),
        ({"choices": ["fire", "ice"], "default": "fier"}, "did you mean 'fire'"),
        ({"choices": [1, 2], "high": 5}, "a range or choices"),
    ],
)
def test_a_bad_fader_or_bad_choices_are_an_error(options, cause):
    with pytest.raises(ValueError, match=cause):
        render_one_frame(lambda f: f.param("p", **options))


def test_the_default_of_numpy_choices_may_be_a_plain_number():
    values = []
    render(lambda f: values.append(f.param("n", choices=np.arange(1, 9), default=4)), beats=0.1)
    assert set(values) == {4}
