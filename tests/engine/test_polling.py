"""How soon input is answered, and how often the frame thread wakes for it."""

import pytest

from lcxl_anim import Show
from lcxl_anim.engine.engine import Engine
from lcxl_anim.engine.polling import PLAYING_TIME
from tests.support.helpers import RED, all_are


@pytest.fixture
def count_wakes(world, monkeypatch):
    """Return a function that runs for some seconds, and returns how often the frame thread woke in each."""
    wakes = []
    step_frames = Engine.step_frames
    monkeypatch.setattr(Engine, "step_frames", lambda self, now: wakes.append(now) or step_frames(self, now))

    def count(seconds):
        wakes.clear()
        world.run(seconds)
        return len(wakes) / seconds

    return count


def light_held_pads(f):
    f.grid[f.held] = RED


@pytest.mark.parametrize("id", ["launchpad-x", "lcxl3"])
def test_while_someone_plays_a_press_is_lit_within_two_milliseconds(world, id):
    gear = world.plug(id)
    Show().play(light_held_pads)
    world.run(0.5)
    row = gear.grid.shape[0] - 1
    gear.tap("pad", row, 0)
    for col in range(8):
        world.run(0.1 + col / 480)  # The presses fall at every stage of a frame.
        gear.operate(127, "pad", row, col)
        world.run(0.002)
        assert all_are(gear.grid[row, col], RED)


def test_the_extra_frames_do_not_move_the_others_or_repeat_a_beat(world):
    gear = world.plug("launchpad-x")
    frames = []
    Show().play(lambda f: frames.append((f.beat, f.every(1), bool(f.events))))
    for _ in range(30):
        world.run(0.0713)
        gear.tap("pad", 7, 0)
    clock_beats = [beat for beat, _, is_input in frames if not is_input]
    assert clock_beats == pytest.approx([index / 30 for index in range(len(clock_beats))])
    assert [beat for beat, is_due, _ in frames if is_due] == [0, 1, 2, 3, 4]


def test_quick_polling_ends_when_the_playing_does(world, count_wakes):
    gear = world.plug("launchpad-x")
    Show().play(light_held_pads)
    world.run(0.5)
    assert count_wakes(1) < 70
    gear.tap("pad", 7, 0)
    assert count_wakes(1) > 900
    world.run(PLAYING_TIME)
    assert count_wakes(1) < 70


def test_a_running_clock_is_polled_less_often_than_a_stopped_one(world, count_wakes):
    daw = world.plug(name="DAW 130:0")
    Show(virtual=True, clock="DAW").play(light_held_pads)
    assert count_wakes(0.5) > 900
    daw.say("FA")
    rates = []
    for _ in range(48):
        daw.say("F8")
        rates.append(count_wakes(1 / 48))
    assert sum(rates[24:]) / 24 < 450
    daw.say("FC")
    assert count_wakes(0.5) > 900
