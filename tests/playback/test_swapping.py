"""Replacing a layer's sketch, and falling back when the new version fails."""

import gc
import sys
import threading
import time
import weakref

import pytest

from lcxl_anim import Show
from lcxl_anim.playback.layers import HISTORY
from tests.support.helpers import BLACK, BLUE, GREEN, RED, all_are, fill, get_shown_leds, wait_until


@pytest.fixture
def show(world):
    show = Show("launchpad-x", virtual=True)
    show.play(fill(RED, "bass"))
    world.run_to(show, 0.3)
    return show


def make_broken(error):
    def bass(f):
        f.leds = BLUE
        f.state.count = "spoilt"
        raise error

    return bass


@pytest.mark.parametrize("quantize", [0.5, 1, 4])
def test_a_swap_waits_for_its_boundary(world, show, quantize):
    sketch = fill(GREEN, "bass")
    assert show.play(quantize=quantize)(sketch) is sketch
    world.run_to(show, quantize - 0.001)
    assert all_are(get_shown_leds(show), RED)
    world.run_to(show, quantize + 0.025)
    assert all_are(get_shown_leds(show), GREEN)
    assert show.layers == ["bass"]


@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_swap_is_immediate_with_no_quantize_or_a_stopped_transport(world, show, is_stopped):
    if is_stopped:
        show.transport.stop()
    show.play(fill(GREEN, "bass"), quantize=4 if is_stopped else 0)
    world.run(0.05)
    assert all_are(get_shown_leds(show), GREEN)


def test_a_jump_back_does_not_leave_a_swap_waiting(world, show):
    world.run_to(show, 7.5)
    show.play(fill(GREEN, "bass"), quantize=4)
    show.transport.seek(4)
    world.run(0.1)
    assert all_are(get_shown_leds(show), GREEN)


def test_a_fade_runs_both_versions_and_keeps_the_state_apart(world, show):
    counts = []

    def counter(color):
        def bass(f):
            f.state.setdefault("calls", []).append(1)
            f.leds = color
            if color == GREEN:
                counts.append(len(f.state.calls))

        return bass

    show.play(counter(RED), quantize=0)
    show.play(counter(RED), quantize=0)
    world.run(0.1)
    show.play(counter(GREEN), fade=2)
    world.run_to(show, 2.025)
    assert get_shown_leds(show)[0] == pytest.approx((0.5, 0.5, 0), abs=0.02)
    world.run_to(show, 3.1)
    assert all_are(get_shown_leds(show), GREEN)
    assert counts[0] > 15
    assert counts == list(range(counts[0], counts[0] + len(counts)))


def test_undo_goes_back_through_versions(world, show):
    for color in (GREEN, BLUE):
        show.play(fill(color, "bass"), quantize=0)
        world.run(0.05)
    for color in (GREEN, RED):
        show.undo()
        world.run(0.05)
        assert all_are(get_shown_leds(show), color)
    with pytest.raises(ValueError, match="no earlier version"):
        show.undo("bass")


@pytest.mark.parametrize("error", [ValueError("oops"), SystemExit("oops"), KeyboardInterrupt("oops")])
def test_a_broken_version_never_shows_and_is_reported_once(world, capsys, error):
    gear = world.plug("launchpad-x")
    show = Show()

    @show.play
    def bass(f):
        f.state.count = f.state.setdefault("count", 0) + 1
        f.leds = RED

    world.run(0.2)
    gear.sent()
    show.play(make_broken(error))
    world.run(3)
    assert gear.sent() == []
    assert all_are(gear.leds, RED)
    (failure,) = show.errors
    assert (failure.name, failure.exception) == ("bass", error)
    first, location = capsys.readouterr().err.splitlines()
    assert first == f"bass: {type(error).__name__}: oops"
    assert location.startswith("  test_swapping.py, line")
    assert location.endswith("raise error")


def test_many_broken_versions_do_not_push_out_the_good_one(world, show):
    for n in range(80):
        show.play(make_broken(ValueError(n)), quantize=0)
        world.run(0.02 if n < 40 else 0)
    world.run(0.1)
    assert all_are(get_shown_leds(show), RED)


def test_a_thousand_swaps_keep_only_the_undo_history(world, show):
    alive = weakref.WeakSet()
    for n in range(1000):
        alive.add(show.play(fill(n / 1000, "bass"), quantize=0, fade=0.1))
        world.run(0.02)
    gc.collect()
    assert len(alive) == HISTORY + 1


def test_a_layer_with_no_earlier_version_freezes_and_recovers_when_its_variable_is_fixed(world, show):
    notebook = {"color": GREEN}
    show.play(lambda f: f.grid.__setitem__(0, notebook["color"]), name="top", quantize=0)
    world.run(0.1)
    notebook["color"] = "oops"
    show.play(fill(BLUE, "bass"))
    world.run(3)
    assert all_are(get_shown_leds(show)[:8], GREEN)
    assert all_are(get_shown_leds(show)[8:], BLUE)
    assert len(show.errors) == 1
    notebook["color"] = RED
    world.run(1)
    assert all_are(get_shown_leds(show)[:8], RED)
    assert not show._engine.notices.unresolved


def test_an_error_that_comes_and_goes_is_reported_once(world, show):
    show.play(lambda f: f.grid[0, int(f.beat * 4) % 11], name="chaser")
    world.run(20)
    assert len(show.errors) == 1


def test_a_sketch_that_fails_on_one_model_plays_on_the_other(world):
    show = Show(["launchpad-x", "lcxl3"], virtual=True)
    beats = []
    show.play(lambda f: (f.grid[7], beats.append(f.beat)))
    world.run(2)
    assert len(beats) > 115
    assert len(show.errors) == 1


def test_a_failed_version_does_not_take_the_screen(world):
    gear = world.plug("lcxl3")
    show = Show()
    show.play(fill(RED, "bass"))
    world.run(0.1)
    show.play(lambda f: f.screen[99], name="bass")
    world.run(1)
    assert show.errors
    assert gear.emulator.display.bitmap is None


def test_a_controller_plugged_in_while_a_swap_waits_plays_the_old_version(world):
    show = Show()
    show.play(fill(RED, "bass"))
    world.run(0.1)
    show.play(fill(GREEN, "bass"), quantize=16)
    gear = world.plug("launchpad-x")
    world.run(1)
    assert all_are(gear.leds, RED)


def test_a_broken_opacity_is_the_sketchs_error(world, show):
    show.play(fill(GREEN, "bass"), opacity=lambda f: f.faders[9])
    world.run(1)
    assert all_are(get_shown_leds(show), RED)
    assert isinstance(show.errors[0].exception, IndexError)


def test_layers_blend_dim_and_stop(world, show):
    green = show.play(fill(GREEN), blend="add", opacity=lambda f: f.knobs[0, 0], quantize=0)
    world.run(0.1)
    assert all_are(get_shown_leds(show), (1, 0.5, 0))
    show.stop(green)
    show.brightness = 0.5
    world.run(0.1)
    assert all_are(get_shown_leds(show), (0.5, 0, 0))
    with pytest.raises(ValueError, match="did you mean 'bass'"):
        show.stop("bas")
    show.stop()
    world.run(0.1)
    assert all_are(get_shown_leds(show), BLACK)
    assert show.layers == []


# The rest need real threads.


def endless(f):
    while True:
        try:  # noqa: SIM105
            f.leds = BLUE
        except Exception:
            pass


def asleep(f):
    time.sleep(2)
    f.leds = BLUE


@pytest.mark.parametrize("sketch", [endless, asleep])
def test_a_sketch_that_does_not_return_is_abandoned(sketch):
    before = threading.active_count()
    with Show("launchpad-x", virtual=True) as show:
        show.play(fill(RED, "bass"))
        wait_until(lambda: all_are(get_shown_leds(show), RED))
        show.play(sketch, name="bass", quantize=0)
        assert "ran too long" in str(wait_until(lambda: show.errors)[0])
        frames = show.stats.frames
        wait_until(lambda: show.stats.frames > frames + 5 and threading.active_count() == before + 3)
        assert all_are(get_shown_leds(show), RED)
        assert len(show.errors) == 1


def test_a_sketch_may_give_commands_and_close_its_own_show():
    before = threading.active_count()
    interval = sys.getswitchinterval()
    answers = []
    show = Show(virtual=True)
    assert sys.getswitchinterval() < interval
    show.play(lambda f: (answers.append(show.device.firmware()), show.close()))
    show.wait()
    wait_until(lambda: threading.active_count() == before)
    assert answers == ["1.2.1563"]
    assert not show.errors
    assert sys.getswitchinterval() == interval


def test_a_closed_show_is_freed_though_its_sketch_refers_to_it():
    def play_and_close():
        with Show(virtual=True) as show:
            show.play(lambda f: show.brightness)
        return weakref.ref(show)

    show = play_and_close()
    gc.collect()
    assert show() is None


def test_a_swap_is_not_delayed_because_its_boundary_was_drawn_ahead(world):
    show = Show("launchpad-x", virtual=True, latency=-0.2)
    show.play(fill(RED, "bass"))
    world.run_to(show, 3.8)  # The frame of beat 4 has been drawn.
    show.play(fill(GREEN, "bass"), quantize=4)
    world.run_to(show, 4.1)
    assert all_are(get_shown_leds(show), GREEN)
