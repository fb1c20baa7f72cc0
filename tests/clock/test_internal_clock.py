"""The internal clock, and the MIDI clock that is sent from it."""

import numpy as np
import pytest

from lcxl_anim import Show
from lcxl_anim.clock import ClockFollower


def test_tempo_changes_without_a_jump(world):
    show = Show(virtual=True)
    world.run_to(show, 3)
    show.bpm = 60
    assert show.beat == pytest.approx(3)
    world.run(2)
    assert show.beat == pytest.approx(5)


def test_taps_set_the_tempo_and_downbeat_moves_to_the_nearest_bar(world):
    show = Show(virtual=True)
    for gap in (0.3, 9, 0.6, 0.61, 0.001, 0.589, 0):
        show.tap()
        world.run(gap)
    assert show.bpm == pytest.approx(100)
    world.run_to(show, 39.2)
    show.downbeat()
    assert show.beat == 40


def test_pulses_go_out_with_no_drift(world):
    synth = world.plug(name="Synth")
    show = Show(bpm=133, fps=1, virtual=True, clock_out="synth")
    world.run_to(show, 100.01)
    (_, first), *pulses = synth.log
    assert first == b"\xfa" and {message for _, message in pulses} == {b"\xf8"}
    times = np.array([time for time, _ in pulses])
    np.testing.assert_allclose(times - times[0], np.arange(2401) * 2.5 / 133, atol=1e-6)


def test_a_follower_of_the_clock_out_agrees_with_the_show(world):
    show = Show(virtual=True, clock_out="virtual")
    synth = world.virtual["lcxl-anim clock"]
    follower = ClockFollower()
    transport = show.transport
    for action, messages in [
        (lambda: None, ["FA"]),
        (transport.stop, ["FC"]),
        (transport.resume, ["FB"]),
        (lambda: transport.seek(33), ["FC", "F2 04 01", "FB"]),
        (lambda: setattr(show, "bpm", 150), []),
        (transport.stop, ["FC"]),
        (lambda: transport.seek(2), ["F2 08 00"]),
        (transport.resume, ["FB"]),
        (transport.start, ["FC", "FA"]),
    ]:
        action()
        world.run(1.013)
        for time, message in synth.log:
            follower.feed(message, time)
        assert [message for message in synth.sent() if message != "F8"] == messages
        assert follower.beat_at(world.time) == pytest.approx(show.beat, abs=0.01)
        assert (follower.running, follower.bpm) == (transport.running, pytest.approx(show.bpm, abs=0.5))
    show.close()
    assert synth.sent() == ["FC"]
