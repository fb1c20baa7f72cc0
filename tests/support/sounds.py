"""Synthesised audio whose onsets are known. Every `length` is in seconds."""

import numpy as np

RATE = 44100


def _make_times(length, rate):
    return np.arange(round(length * rate)) / rate


def tone(hz, length, rate=RATE):
    return np.sin(2 * np.pi * hz * _make_times(length, rate))


def hiss(length, rate=RATE, slope=0, seed=0):
    """Return noise with a power of 1. A `slope` of 0 makes it white, 1 pink and 2 brown."""
    white = np.random.default_rng(seed).normal(size=round(length * rate))
    hz = np.fft.rfftfreq(len(white), 1 / rate)
    noise = np.fft.irfft(np.fft.rfft(white) / np.maximum(hz, 20) ** (slope / 2), len(white))
    return noise / noise.std()


def kick(rate=RATE):
    t = _make_times(0.3, rate)
    cycles = 50 * t + 3 * (1 - np.exp(-t * 35))
    return np.sin(2 * np.pi * cycles) * np.exp(-t * 16)


def snare(rate=RATE):
    t = _make_times(0.3, rate)
    return (0.25 * hiss(0.3, rate, 0.5) + 0.3 * tone(190, 0.3, rate)) * np.exp(-t * 22)


def drums(hits, length, rate=RATE, chord=0.04):
    """Return kicks and snares in turn, at the times in `hits`, over a held chord whose notes have the level `chord`."""
    audio = chord * sum(tone(hz, length + 1, rate) for hz in (220, 277.2, 329.6, 440, 659.3))
    for index, time in enumerate(hits):
        drum = snare(rate) if index % 2 else kick(rate)
        start = round(time * rate)
        audio[start : start + len(drum)] += 0.7 * drum
    return audio[: round(length * rate)].astype(np.float32)


def write_audio(path, audio, rate=RATE, **options):
    """Write an audio file, and return its path."""
    import soundfile

    soundfile.write(path, audio, rate, **options)
    return path
