"""What a sketch does to its show."""

import numpy as np
import pytest

from lcxl_anim import Show, render, scenes, sequence
from tests.support.helpers import BLACK, RED, all_are, fill, spy

MIXED = ["lcxl3", "launchpad", "launchpad-x"]  # The second draws a tenth of a second ahead of the others.


def is_play_pressed(f):
    return any(event.kind == "press" and event.name == "play" for event in f.events)


def tap(world, gear, *button, wait=0.5):
    gear.tap(*button)
    world.run(wait)


def test_blackout_darkens_the_leds_and_the_screen_and_all_else_runs_on(world):
    gear = world.plug("lcxl3")
    show = Show()
    show.play(lambda f: f.screen.fill(1), name="screen")
    show.play(fill(RED), quantize=0)
    show.play(lambda f: f.param("glow"), quantize=0)
    frames = spy(show)
    world.run(0.5)
    show.blackout = True
    gear.operate(9, "knob", 0, 0)  # This would make the parameter's name pop up on the screen.
    world.run(0.5)
    assert all_are(gear.leds, BLACK)
    assert not gear.emulator.screen.any()
    assert frames[-1].beat > 1.9
    show.blackout = False
    world.run(0.5)
    assert all_are(gear.leds, RED)
    assert gear.emulator.screen.all()
    with pytest.raises(ValueError, match="True or False, not 'off'"):
        show.blackout = "off"


@pytest.mark.parametrize("wait", [0.15, 0.26, 0.3, 0.37, 0.5])
def test_a_change_happens_once_however_many_controllers_draw_it(world, wait):
    gears = [world.plug(id) for id in MIXED]
    show = Show(MIXED)

    @show.play
    def controls(f):
        if is_play_pressed(f):
            f.show.blackout = not f.show.blackout
            f.show.bpm += 1
            f.show.bpm += 1
            if f.show.transport.running:
                f.show.transport.stop()
            else:
                f.show.transport.resume()

    world.run(0.5)
    for presses in range(1, 8):
        tap(world, gears[0], "play", wait=wait)
        is_odd = presses % 2 == 1
        assert (show.blackout, show.bpm, show.transport.running) == (is_odd, 120 + 2 * presses, not is_odd)


def test_changes_on_the_beat_and_tempo_taps_happen_once(world):
    gears = [world.plug(id) for id in MIXED]
    show = Show(MIXED)
    show.play(lambda f: f.every(1) and setattr(f.show, "brightness", f.show.brightness / 2), name="dimmer")
    world.run_to(show, 3.5)
    assert show.brightness == 1 / 16
    show.play(lambda f: is_play_pressed(f) and f.show.tap(), quantize=0)
    for _ in range(8):
        tap(world, gears[0], "play", wait=0.6)
    assert show.bpm == pytest.approx(100, abs=0.7)


def test_a_change_that_only_a_later_controller_makes_is_applied(world):
    show = Show(MIXED, virtual=True)

    @show.play
    def controls(f):
        f.show.brightness = 0.5
        if f.model == "launchpad-x":
            f.show.bpm = 90

    world.run(0.2)
    assert (show.brightness, show.bpm) == (0.5, 90)


def test_a_frame_that_fails_does_nothing(world):
    gear = world.plug("lcxl3")
    show = Show()

    def controls(f):
        f.show.bpm += 1 if is_play_pressed(f) else 0

    show.play(controls)
    world.run(0.2)
    show.play(lambda f: (setattr(f.show, "blackout", True), f.typo), name="controls", quantize=0)
    tap(world, gear, "play")
    assert (show.bpm, show.blackout) == (121, False)


@pytest.mark.parametrize("kind", ["layer", "section", "scene"])
def test_a_sketch_that_fades_out_is_drawn_but_does_nothing(world, kind):
    gear = world.plug("lcxl3")
    show = Show()
    drawn = []

    def old(f):
        drawn.append(f.t)
        f.show.brightness = 0.5

    new = fill(RED)
    sketches = {
        "layer": old,
        "section": sequence((old, 1), (new, 8), transition="crossfade", fade=8),
        "scene": scenes(old, new, fade=8),
    }
    show.play(sketches[kind], name="set")
    world.run(0.2)
    gear.tap("pad", 4, 1)
    if kind == "layer":
        show.play(new, name="set", fade=8)
    world.run(0.5)
    assert show.brightness == 0.5
    show.brightness = 1
    drawn.clear()
    world.run(0.5)
    assert drawn
    assert show.brightness == 1


def test_a_followed_clock_refuses_with_one_notice_and_the_sketch_plays_on(world, capsys):
    gear = world.plug("lcxl3")
    show = Show(clock="virtual")

    @show.play
    def controls(f):
        f.show.tap()
        f.leds = RED

    world.run(1)
    assert all_are(gear.leds, RED)
    assert not show.errors
    assert capsys.readouterr().err.count("controls: this show follows MIDI clock") == 1


def test_a_render_ignores_changes_but_still_raises_on_mistakes():
    seen = []

    def controls(f):
        seen.append((f.model, f.show.bpm, f.show.blackout, f.show.transport.running, f.show.beat == f.beat))
        f.show.bpm = 60
        f.show.blackout = True
        f.leds = RED
        f.show.transport.stop()

    assert all_are(render(controls, "lc", bpm=90, fps=3).leds, RED)
    assert set(seen) == {("lc", 90, False, True, True)}
    with pytest.raises(ValueError, match="brightness must be a number from 0 to 1"):
        render(lambda f: setattr(f.show, "brightness", 100))
    with pytest.raises(AttributeError, match="bmp"):
        render(lambda f: setattr(f.show, "bmp", 100))


def test_a_sketch_that_overrides_a_manual_setting_gets_a_notice(world, capsys):
    show = Show(virtual=True)
    show.play(lambda f: setattr(f.show, "brightness", f.t % 1), name="dimmer")
    world.run(1)
    assert not capsys.readouterr().err
    show.brightness = 0.77
    world.run(1)
    assert "it sets the brightness itself" in capsys.readouterr().err


@pytest.mark.parametrize("temporary", [False, True])
def test_a_blackout_hides_a_held_bitmap_until_it_ends(world, temporary):
    gear = world.plug("lcxl3")
    show = Show()
    show.device.bitmap(np.ones((64, 128)), temporary=temporary)
    for is_blackout in (False, True, False):
        show.blackout = is_blackout
        world.run(0.4)
        gear.advance()
        assert gear.emulator.screen.sum() == (0 if is_blackout else 64 * 128)
