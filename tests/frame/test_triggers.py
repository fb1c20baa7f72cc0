"""A trigger is the same on every controller that mirrors."""

import pytest

from lcxl_anim import Show, launch, mirror, region, render, speed
from tests.support.helpers import RED, fill

MIXED = ["lcxl3", "lc", "launchpad", "launchpad-x"]


def bind_with_launch(trigger, sketch):
    return launch({trigger: sketch})


def bind_with_pressed(trigger, sketch):
    return lambda f: f.pressed(trigger) and sketch(f)


def get_started_models(world, make, source, *button, **options):
    """Press a button on the model `source`. Return the models that then draw the sketch that `make` was given."""
    gears = {id: world.plug(id) for id in MIXED}
    show = Show(MIXED, **options)
    started = set()
    show.play(make(lambda f: started.add(f.model)))
    world.run(0.3)
    gears[source].operate(127, *button)
    world.run(0.3)
    assert not show.errors
    return started


@pytest.mark.parametrize(
    ("trigger", "source", "button"),
    [
        ((-1, 2), "lc", ("pad", 0, 2)),
        ((-1, 2), "lcxl3", ("pad", 4, 2)),
        ((2, -1), "launchpad", ("pad", 2, 7)),
        ((7, 0), "launchpad-x", ("pad", 7, 0)),
        ("record", "lcxl3", ("record",)),
    ],
)
@pytest.mark.parametrize("bind", [bind_with_launch, bind_with_pressed])
def test_a_press_starts_the_sketch_on_every_controller(world, bind, trigger, source, button):
    assert get_started_models(world, lambda sketch: bind(trigger, sketch), source, *button) == set(MIXED)


def test_a_neighboring_pad_starts_nothing(world):
    assert not get_started_models(world, lambda sketch: launch({(-1, 2): sketch}), "launchpad-x", "pad", 6, 2)


def test_transforms_map_a_pad_on_the_grid_where_it_was_pressed(world):
    def make(sketch):
        return region(mirror(speed(launch({(-1, 0): sketch}), 2)), cols=(4, 8))

    assert get_started_models(world, make, "lc", "pad", 0, 7) == set(MIXED)


def test_side_by_side_a_pad_triggers_only_its_own_controller(world):
    started = get_started_models(world, lambda sketch: launch({(-1, 2): sketch}), "lc", "pad", 0, 2, side_by_side=True)
    assert started == {"lc"}


@pytest.mark.parametrize("late_ms", range(-40, 90, 7))
def test_all_controllers_agree_on_whether_a_press_was_in_time_for_the_bar(world, late_ms):
    gears = [world.plug(id) for id in MIXED]
    show = Show(MIXED)
    starts = {}
    song = {}
    show.play(lambda f: song.update({f.model: f.beat}), name="song")

    def record_start(f):
        return starts.setdefault(f.model, round(song[f.model] - f.beat))

    show.play(launch({"play": record_start}, quantize=4), quantize=0)
    world.run_to(show, 4 + late_ms / 500)
    gears[0].operate(127, "play")
    world.run_to(show, 9)
    assert len(starts) == 4
    start_beats = set(starts.values())
    if late_ms <= 30:
        assert start_beats == {4}
    elif late_ms > 50:
        assert start_beats == {8}
    else:
        assert start_beats in ({4}, {8})


def test_pressed_is_true_for_one_frame_and_takes_notes(world):
    daw = world.plug(name="DAW")
    hits = []
    Show(virtual=True, clock="DAW").play(lambda f: hits.append((f.pressed(36), f.pressed(37))))
    daw.say("90 24 40")
    world.run(0.2)
    daw.say("80 24 00")
    world.run(0.2)
    assert [hit for hit in hits if any(hit)] == [(True, False)]


@pytest.mark.parametrize(
    ("trigger", "cause"), [("recrod", "did you mean 'record'"), ((0, 99_999), "col"), (128, "note")]
)
def test_an_invalid_trigger_is_an_error(trigger, cause):
    with pytest.raises(ValueError, match=cause):
        render(lambda f: f.pressed(trigger))
    with pytest.raises(ValueError, match=cause):
        launch({trigger: fill(RED)})
