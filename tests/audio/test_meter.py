"""The levels, onsets and waveform that are measured from audio."""

import numpy as np
import pytest

from lcxl_anim.audio.meter import Meter
from lcxl_anim.audio.reading import Audio, FrameAudio
from lcxl_anim.audio.spectrum import SpectrumAnalyzer
from tests.support.sounds import RATE, drums, hiss, tone

HITS = 1 + np.arange(12) * 0.4137


def get_readings(samples, rate=RATE, block_size=4000):
    analyzer = SpectrumAnalyzer(rate)
    meter = Meter(analyzer.bin_width)
    blocks = [samples[start : start + block_size].astype(np.float32) for start in range(0, len(samples), block_size)]
    return [meter.read(hop) for block in blocks for hop in analyzer.feed(block)]


def get_levels(samples, rate=RATE):
    return np.array([reading.levels for reading in get_readings(samples, rate)])


def get_onsets(samples, rate=RATE):
    return np.unique([reading.onset_at for reading in get_readings(samples, rate) if reading.onset_at])


@pytest.mark.parametrize(("rate", "gain"), [(44100, 1), (44100, 0.003), (8000, 1), (22050, 0.1), (96000, 1)])
def test_each_kick_and_snare_is_flagged_within_15_ms_and_nothing_else(rate, gain):
    found = get_onsets(gain * drums(HITS, 7, rate), rate)
    delays = found[found > 0.5] - HITS
    assert delays.min() >= 0 and delays.max() <= 0.015


def test_the_levels_do_not_depend_on_the_input_gain():
    loud, quiet = (get_levels(gain * drums(HITS, 7))[150:] for gain in (1, 0.01))
    assert np.allclose(loud, quiet, atol=0.02) and loud.min() >= 0 and loud[:, :4].max() == 1 == loud.max()


@pytest.mark.parametrize("slope", [0, 1, 2])
@pytest.mark.parametrize("gain", [0, 1e-4, 0.02])
def test_the_levels_are_zero_in_silence_and_in_hiss(slope, gain):
    assert not get_levels(gain * hiss(10, slope=slope)).any()


def test_the_gate_closes_when_the_music_leaves_only_hiss():
    samples = np.append(drums(HITS, 7), np.zeros(6 * RATE)) + 0.003 * hiss(13)
    assert not get_levels(samples)[1000:].any() and get_onsets(samples).max() < 7.1


def test_the_level_rises_fast_and_falls_slowly():
    level = get_levels(np.concatenate([np.zeros(RATE), 0.3 * tone(440, 1), np.zeros(RATE)]))[:, 0]
    assert level[99] == 0 and level[102] > 0.9 and 0.3 < level[210] < 0.7 and level[260] < 0.05


@pytest.mark.parametrize(("hz", "name", "band"), [(100, "bass", 2), (900, "mid", 8), (8000, "treble", 14)])
def test_a_tone_shows_in_its_own_band(hz, name, band):
    audio = Audio(FrameAudio(get_readings(0.2 * tone(hz, 2))[-1], False))
    values = {each: getattr(audio, each) for each in ("bass", "mid", "treble")}
    assert values.pop(name) > 0.9 and max(values.values()) < 0.3 and audio.bands.argmax() == band


def test_the_wave_of_a_held_note_stands_still_and_fills_the_range():
    first, second = (Audio(FrameAudio(reading, False)).wave for reading in get_readings(0.01 * tone(220, 2))[-2:])
    assert first.shape == (128,) and abs(first - second).max() < 0.2 and 0.6 < first.max() <= 1


def test_the_size_of_the_blocks_does_not_matter():
    one, other = (get_readings(drums(HITS[:4], 3), block_size=size)[-1].levels for size in (100, 50_000))
    assert np.array_equal(one, other)
