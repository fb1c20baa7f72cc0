"""The bundled sketches."""

import numpy as np
import pytest

from lcxl_anim import Show, render
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.playback.source import SketchSource, find_bundled_sketches
from tests.support.synth import Synth


@pytest.mark.parametrize("name", find_bundled_sketches())
def test_each_is_lit_and_moves_on_every_model(name):
    for id in MODELS:
        leds = render(SketchSource(name).load(), id, fps=8).leds
        assert leds[0].max() > 0.15 and np.ptp(leds, axis=0).max() > 0.15, id


def count_flashes_per_second(levels):
    """Return the most flashes in any one second, given the whole surface's brightness at 60 frames a second.

    A flash is a rise and a fall of a tenth of full brightness.
    """
    reversals = []
    extreme = levels[0]
    direction = 1
    for frame, level in enumerate(levels):
        if (level - extreme) * direction > 0:
            extreme = level
        elif abs(level - extreme) > 0.1:
            extreme = level
            direction = -direction
            reversals.append(frame)
    return max((sum(start <= frame < start + 60 for frame in reversals) for start in reversals), default=0) / 2


def test_the_flash_counter_detects_a_strobe():
    assert count_flashes_per_second(np.arange(240) // 6 % 2) == 5


@pytest.mark.parametrize("name", find_bundled_sketches())
@pytest.mark.parametrize("id", ["lcxl3", "launchpad"])
def test_none_flashes_more_than_three_times_a_second(name, id):
    leds = render(SketchSource(name).load(), id, beats={"song": 128, "timeline": 72}.get(name, 8), fps=60).leds
    assert count_flashes_per_second((leds.max(axis=2) ** 2.2).mean(axis=1)) <= 3


@pytest.mark.parametrize("name", ["ripples", "life", "sequencer", "song", "splash"])
def test_the_interactive_ones_respond_to_a_press(world, name):
    pictures = []
    for is_pressed in (False, True):
        np.random.seed(0)
        world.plugged.clear()
        gear = world.plug("launchpad-x")
        with Show() as show:
            show.play(SketchSource(name).load())
            world.run_to(show, 0.2)
            if is_pressed:
                gear.say("90 0B 7F")
            world.run_to(show, 0.4)
            pictures.append(gear.leds)
    assert abs(pictures[0] - pictures[1]).max() > 0.3


@pytest.mark.parametrize("name", ["drums", "sequencer"])
@pytest.mark.parametrize("devices", [["lc"], ["lcxl3"], ["launchpad-x"] * 4])
def test_the_drum_machines_play_general_midi_drums(world, name, devices):
    synth = Synth(world, devices, wall=2)
    synth.play(SketchSource(name).load(), to=3.9)
    assert synth.notes(36)
    assert {note.channel for note in synth.notes()} == {10}
    assert not synth.show.errors


@pytest.mark.parametrize("name", find_bundled_sketches())
def test_each_uses_the_screen(name):
    assert render(SketchSource(name).load(), fps=4).screen.any()


def test_the_kaleidoscope_takes_seven_lines():
    assert len(find_bundled_sketches()["kaleidoscope"].read_text().partition("def main")[2].splitlines()) <= 7
