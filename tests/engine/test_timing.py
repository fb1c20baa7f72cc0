"""Frames on the beat grid, on every connection."""

import numpy as np
import pytest

from lcxl_anim import Show, hsv, pulse, saw
from lcxl_anim.devices.catalog import MODELS
from tests.support.helpers import GREEN, RED, all_are, fill, spy


def restless(f):
    """Every LED changes in every frame. Only the frame of a beat is pure red."""
    f.leds = RED if f.phase == 0 else np.random.default_rng(int(f.t * 1000)).random(f.leds.shape) * 0.6 + (0, 0.4, 0)


@pytest.mark.parametrize(("bpm", "fps", "per_beat"), [(120, 60, 30), (133, 60, 27), (300, 1, 1), (20, 30, 90)])
def test_a_whole_number_of_frames_to_the_beat(world, bpm, fps, per_beat):
    show = Show(virtual=True, bpm=bpm, fps=fps, beats_per_bar=3)
    frames = spy(show)
    world.run_to(show, 4)
    assert [frame.beat for frame in frames] == [n / per_beat for n in range(4 * per_beat + 1)]
    assert (frames[-1].bar, frames[-1].phase, frames[-1].t) == pytest.approx((4 / 3, 0, 240 / bpm))


@pytest.mark.parametrize("id", MODELS)
@pytest.mark.parametrize("latency", [0, 0.2, -0.03])
def test_the_frame_of_a_beat_shows_when_the_beat_falls(world, id, latency):
    gear, show = world.plug(id), Show(bpm=128, latency=latency)
    show.play(restless)
    for beat in range(1, 5):
        world.run(show._engine.clock.time_at(beat) + latency - 0.0005 - world.time)
        assert not all_are(gear.leds[:8], RED)
        world.run(0.001)
        assert all_are(gear.leds[: MODELS[id].surface.rows * 8], RED)


@pytest.mark.parametrize(("id", "rate"), [("launchpad", 400), ("launchpad-s", 800), ("launchpad-mini", 4000)])
def test_a_slow_link_is_evenly_paced_and_skips_frames(world, id, rate):
    gear, show = world.plug(id), Show()
    gear.sent()
    show.play(restless)
    world.run(5)
    assert np.diff([time for time, _ in gear.log]).min() >= 1 / rate - 1e-8
    assert min(rate / 41, 60) * 0.8 <= sum(message[:2] == b"\xb0\0" for _, message in gear.log) / 5
    assert (show.stats.skipped > 0) == (rate < 4000) and show.stats.late < 41 / rate
    show.play(fill(GREEN, "restless"), quantize=0)
    world.run(2.3 * 41 / rate + 0.04)  # the frame that is on its way, and then this one
    assert all_are(gear.leds, GREEN)


def test_light_frames_all_get_through_a_slow_link(world):
    gear, show = world.plug("launchpad"), Show()
    show.play(lambda f: f.leds.__setitem__(round(f.beat * 30) % 64, 1))
    world.run(4)
    assert show.stats.skipped <= 1 and len(gear.sent()) > 3 * 235


def test_a_heavy_frame_off_the_beat_is_on_time_once_one_has_been_seen(world):
    gear, show = world.plug("launchpad"), Show()
    show.play(lambda f: setattr(f, "leds", RED if f.phase < 0.5 else GREEN))
    world.run_to(show, 3.499)
    assert all_are(gear.leds, RED)
    world.run(0.001)
    assert all_are(gear.leds, GREEN)


def test_the_rate_is_a_setting(world):
    gear, show = world.plug("lcxl3"), Show()
    show.device.rate = 480
    show.play(lambda f: setattr(f, "leds", hsv(f.x + f.t)))
    world.run(1)
    gear.sent()
    world.run(5)
    assert 400 * 5 <= len(gear.sent()) <= 480 * 5 + 48


def test_a_slow_sketch_skips_frames_but_no_beat(world):
    show = Show(virtual=True)
    frames = []
    show.play(lambda f: (frames.append((f.beat, f.every(1))), world.sleep(0.045)))
    world.run_to(show, 8.5)
    assert 85 < len(frames) < 100 and [beat for beat, every in frames if every] == list(range(9))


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
    show, peaks = Show(virtual=True, fps=8), {1: [], 2: []}
    show.play(lambda f: pulse(f.beat) == 1 and peaks[1].append(f.t), name="beats")
    world.run_to(show, 0.3)
    show.play(lambda f: saw(2 * f.beat) == 0 and peaks[2].append(f.t), name="halves")
    world.run_to(show, 1000)
    assert peaks[1][1:] == peaks[2][::2] and len(peaks[1]) == 1001


def test_a_jump_takes_back_a_frame_that_is_half_sent(world):
    gear = world.plug("launchpad")
    show = Show()
    show.play(lambda f: "green" if f.beat >= 2 else "red")
    world.run_to(show, 1.9)  # The original Launchpad takes 0.1 s for a frame, so it has half of the green one.
    show.transport.seek(4)
    world.run(0.5)
    assert all_are(gear.leds, GREEN)
