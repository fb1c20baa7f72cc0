"""Following MIDI clock through jitter, stalls, losses and changes of tempo."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcxl_anim.clock import ClockFollower

PULSE = b"\xf8"
START = b"\xfa"
CONTINUE = b"\xfb"
STOP = b"\xfc"


class ClockSource:
    """Sends MIDI clock to a follower, and records its tempo once and its position four times after each pulse."""

    def __init__(self, jitter=0.0, seed=0):
        self.follower = ClockFollower()
        self.time = 5.0
        self.beats = []
        self.tempos = []
        self._jitter = jitter
        self._random = np.random.default_rng(seed)

    def send(self, *messages):
        for message in messages:
            self.follower.feed(message, self.time)

    def send_pulses(self, count, bpm=120, lost=False):
        for _ in range(count):
            arrival = self.time + self._random.uniform(-self._jitter, self._jitter)
            if not lost:
                self.follower.feed(PULSE, arrival)
            self.beat_at_last_pulse = self.follower.beat_at(max(arrival, self.time))
            self.beats += [self.follower.beat_at(arrival + n * 0.5 / bpm) for n in range(4)]
            self.tempos.append(self.follower.bpm)
            self.time += 2.5 / bpm

    @property
    def beat(self):
        return self.follower.beat_at(self.time)

    def is_monotonic(self):
        return np.diff(self.beats).min() >= -1e-12


def test_stop_holds_the_position_and_follows_the_tempo():
    source = ClockSource()
    source.send(START)
    source.send_pulses(24)
    source.send(STOP)
    source.send_pulses(48, 140)
    assert (source.beat, source.follower.running) == (pytest.approx(1), False)
    assert source.follower.bpm == pytest.approx(140)
    source.send(CONTINUE)
    source.send_pulses(25, 140)
    assert source.beat_at_last_pulse == pytest.approx(2) and source.follower.running and source.is_monotonic()


def test_start_and_song_position_take_effect_on_the_next_pulse():
    source = ClockSource()
    source.send_pulses(10)
    source.send(START)
    source.send_pulses(1)
    assert source.beat_at_last_pulse == 0
    source.send(STOP, b"\xf2\x10\x00", CONTINUE)
    source.send_pulses(1)
    assert source.beat_at_last_pulse == 4


def test_song_position_works_with_no_stop():
    source = ClockSource(0.001)
    source.send_pulses(96)
    source.send([0xF2, 0x00, 0x01])
    source.send_pulses(24)
    assert source.beat == pytest.approx(33, abs=0.003)


def test_a_repeated_start_and_simultaneous_pulses_do_no_harm():
    source = ClockSource()
    source.send(START, PULSE, PULSE)
    source.send_pulses(30)
    source.send(START, START)
    source.send_pulses(48)
    assert (source.beat, source.follower.bpm) == pytest.approx((2, 120), abs=0.01)


@pytest.mark.parametrize("jitter", [0, 0.001])
@pytest.mark.parametrize("seed", range(5))
def test_a_stall_and_a_lost_pulse_change_neither_tempo_nor_position(jitter, seed):
    source = ClockSource(jitter, seed)
    source.send_pulses(96)
    source.send_pulses(5, lost=True)
    source.send(*[PULSE] * 5)
    source.send_pulses(48)
    source.send_pulses(1, lost=True)
    source.send_pulses(42)
    assert np.allclose(source.tempos[48:], 120, rtol=0.01) and source.is_monotonic()
    assert source.beat == pytest.approx(8, abs=0.002)


@pytest.mark.parametrize("pause", [0.007, 0.03, 0.115])
def test_a_source_that_pauses_has_lost_no_pulses(pause):
    source = ClockSource(0.001)
    source.send_pulses(96)
    for gap in (pause, 5 / 48):  # The second could pass for five lost pulses.
        source.time += gap
        source.send_pulses(48)
    assert source.beat == pytest.approx(8, abs=0.002) and source.is_monotonic()


@pytest.mark.parametrize("bpm", [120, 97])
def test_the_position_runs_on_through_a_silence_and_locks_again(bpm):
    source = ClockSource(0.001)
    source.send_pulses(96)
    source.send_pulses(480, lost=True)
    assert source.beat == pytest.approx(24, abs=0.03)
    source.send_pulses(96, bpm)
    assert source.follower.bpm == pytest.approx(bpm, abs=0.1) and source.is_monotonic()
    assert source.beat == pytest.approx(28, abs=0.002)


def test_a_source_that_is_silent_while_stopped_restarts_in_step():
    source = ClockSource(0.001)
    source.send_pulses(96, 133)
    source.send(STOP)
    source.time += 3.21
    source.send(START)
    source.send_pulses(24, 133)
    assert np.allclose(source.tempos[-24:], 133, atol=0.2) and source.beat == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize(("old", "new"), [(123.4, 140.4), (123.4, 106.4), (120, 60), (60, 180), (20, 300), (300, 20)])
def test_no_pulse_is_miscounted_in_a_change_of_tempo(old, new):
    source = ClockSource(0.001)
    source.send_pulses(96, old)
    source.send_pulses(192, new)
    assert source.follower.bpm == pytest.approx(new, rel=0.003)
    assert source.beat == pytest.approx(12, abs=0.005) and source.is_monotonic()


@pytest.mark.parametrize("block", [128, 512, 1024])
@pytest.mark.parametrize("bpm", [90, 110, 120, 126, 174])
def test_pulses_that_are_quantized_to_audio_blocks_are_followed(block, bpm):
    follower = ClockFollower()
    length = block / 48000
    for pulse in range(960):
        follower.feed(PULSE, math.ceil(pulse * 2.5 / bpm / length) * length)
    assert follower.bpm == pytest.approx(bpm, abs=0.1)
    assert follower.beat_at(960 * 2.5 / bpm) == pytest.approx(40, abs=0.04)


def test_jitter_is_averaged_away():
    source = ClockSource(0.001)
    source.send_pulses(960, 123.4)
    assert np.allclose(source.tempos[480:], 123.4, atol=0.01) and source.beat == pytest.approx(40, abs=0.0004)


def test_the_downbeat_can_be_marked_by_hand():
    source = ClockSource()
    source.send_pulses(110)
    source.follower.downbeat(source.time + 0.003)
    source.send_pulses(24)
    assert source.beat == pytest.approx(5)


MESSAGES = st.sampled_from([PULSE] * 8 + [START, STOP, CONTINUE, b"\xf2\x7f\x7f", b"\xf2\x01", b"", b"\x90\x01\x02"])
GAPS = st.sampled_from([0, 0.02, 0.02, 0.021, 1e-9, -1, 0.3, 1000, math.nan]) | st.floats(0, 0.1)


@settings(max_examples=150)
@given(st.lists(st.tuples(MESSAGES, GAPS, st.integers(1, 12)), max_size=30))
def test_no_sequence_of_messages_breaks_the_follower(history):
    follower = ClockFollower()
    time = 0.0
    for message, gap, repeats in history:
        for _ in range(repeats):
            is_in_order = gap >= 0  # A gap that is negative or NaN makes a bad timestamp.
            if is_in_order:
                time += gap
            before = follower.beat_at(time)
            jump = follower.last_jump
            follower.feed(message, time if is_in_order else time + gap)
            after = follower.beat_at(time)
            assert 1 < follower.bpm < 2000 and 0 <= after <= follower.beat_at(time + 0.01) < math.inf
            assert after >= before - 1e-9 or follower.last_jump != jump or not is_in_order
    follower.feed(START, time + 1)
    for pulse in range(97):
        follower.feed(PULSE, time + 1 + pulse / 40)
    assert (follower.bpm, follower.beat_at(time + 1 + 96 / 40)) == pytest.approx((100, 4), rel=0.02)


def test_a_stop_just_after_a_silence_keeps_the_beats_of_the_silence():
    source = ClockSource()
    source.send_pulses(96)
    source.send_pulses(192, lost=True)
    source.send_pulses(2)
    source.send(STOP)
    assert source.beat == pytest.approx(12.08, abs=0.05)
