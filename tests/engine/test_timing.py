"""The timing of frames: on the beat grid, and on time over every model's connection."""

import numpy as np
import pytest

from lcxl_anim import Show, hsv, pulse, saw
from lcxl_anim.devices.catalog import MODELS
from tests.support.helpers import GREEN, RED, all_are, fill, spy


def flicker(f):
    """Change every LED in every frame. Only the frame of a beat is pure red."""
    if f.phase == 0:
        f.leds = RED
    else:
        f.leds = np.random.default_rng(int(f.t * 1000)).random(f.leds.shape) * 0.6 + (0, 0.4, 0)


@pytest.mark.parametrize(("bpm", "fps", "per_beat"), [(120, 60, 30), (133, 60, 27), (300, 1, 1), (20, 30, 90)])
def test_a_beat_has_a_whole_number_of_frames(world, bpm, fps, per_beat):
    show = Show(virtual=True, bpm=bpm, fps=fps, beats_per_bar=3)
    frames = spy(show)
    world.run_to(show, 4)
    assert [frame.beat for frame in frames] == [n / per_beat for n in range(4 * per_beat + 1)]
    assert (frames[-1].bar, frames[-1].phase, frames[-1].t) == pytest.approx((4 / 3, 0, 240 / bpm))


@pytest.mark.parametrize("id", MODELS)
@pytest.mark.parametrize("latency", [0, 0.2, -0.03])
def test_the_frame_of_a_beat_shows_when_the_beat_falls(world, id, latency):
    gear = world.plug(id)
    show = Show(bpm=128, latency=latency)
    show.play(flicker)
    for beat in range(1, 5):
        world.run(show._engine.clock.time_at(beat) + latency - 0.0005 - world.time)
        assert not all_are(gear.leds[:8], RED)
        world.run(0.001)
        assert all_are(gear.leds[: MODELS[id].surface.rows * 8], RED)


@pytest.mark.parametrize(("id", "rate"), [("launchpad", 400), ("launchpad-s", 800), ("launchpad-mini", 4000)])
def test_a_slow_connection_is_evenly_paced_and_skips_frames(world, id, rate):
    gear = world.plug(id)
    show = Show()
    gear.sent()
    show.play(flicker)
    world.run(5)
    assert np.diff([time for time, _ in gear.log]).min() >= 1 / rate - 1e-8
    assert min(rate / 41, 60) * 0.8 <= sum(message[:2] == b"\xb0\0" for _, message in gear.log) / 5
    assert (show.stats.skipped > 0) == (rate < 4000)
    assert show.stats.late < 41 / rate
    show.play(fill(GREEN, "flicker"), quantize=0)
    world.run(2.3 * 41 / rate + 0.04)  # Time for the frame that is being sent, and then for this one.
    assert all_are(gear.leds, GREEN)


def test_frames_with_few_changes_all_get_through_a_slow_connection(world):
    gear = world.plug("launchpad")
    show = Show()

    @show.play
    def light_one_led(f):
        f.leds[round(f.beat * 30) % 64] = 1

    world.run(4)
    assert show.stats.skipped <= 1 and len(gear.sent()) > 3 * 235


def test_a_heavy_frame_off_the_beat_is_on_time_once_one_has_been_seen(world):
    gear = world.plug("launchpad")
    show = Show()
    show.play(lambda f: setattr(f, "leds", RED if f.phase < 0.5 else GREEN))
    world.run_to(show, 3.499)
    assert all_are(gear.leds, RED)
    world.run(0.001)
    assert all_are(gear.leds, GREEN)


def test_the_message_rate_can_be_set(world):
    gear = world.plug("lcxl3")
    show = Show()
    show.device.rate = 480
    show.play(lambda f: setattr(f, "leds", hsv(f.x + f.t)))
    world.run(1)
    gear.sent()
    world.run(5)
    assert 400 * 5 <= len(gear.sent()) <= 480 * 5 + 48


def test_a_slow_sketch_skips_frames_but_no_beat(world):
    show = Show(virtual=True)
    frames = []

    @show.play
    def slow(f):
        frames.append((f.beat, f.every(1)))
        world.sleep(0.045)

    world.run_to(show, 8.5)
    assert 85 < len(frames) < 100
    assert [beat for beat, every in frames if every] == list(range(9))


def test_while_stopped_the_beat_holds_and_the_seconds_run(world):
    show = Show("launchpad", virtual=True)
    frames = spy(show)
    world.run_to(show, 1.95)
    show.transport.stop()
    world.run(1)
    assert frames[-1].beat == frames[-40].beat and frames[-1].t - frames[-31].t == pytest.approx(0.5)
    show.transport.resume()
    world.run(0.7)
    assert np.diff([frame.beat for frame in frames]).min() >= 0
    assert [frame.beat for frame in frames if frame.every] == [0, 1, 2, 3]


def test_animations_started_apart_stay_together(world):
    show = Show(virtual=True, fps=8)
    beat_times = []
    half_beat_times = []

    def beats(f):
        if pulse(f.beat) == 1:
            beat_times.append(f.t)

    def halves(f):
        if saw(2 * f.beat) == 0:
            half_beat_times.append(f.t)

    show.play(beats)
    world.run_to(show, 0.3)
    show.play(halves)
    world.run_to(show, 1000)
    assert beat_times[1:] == half_beat_times[::2]
    assert len(beat_times) == 1001


def test_a_jump_cancels_a_frame_that_is_half_sent(world):
    gear = world.plug("launchpad")
    show = Show()
    show.play(lambda f: "green" if f.beat >= 2 else "red")
    world.run_to(show, 1.9)  # The original Launchpad takes 0.1 s for a frame, so it has half of the green one.
    show.transport.seek(4)
    world.run(0.5)
    assert all_are(gear.leds, GREEN)
