"""Made-up sounds, with known hits."""

import numpy as np

RATE = 44100


def seconds(length, rate=RATE):
    return np.arange(round(length * rate)) / rate


def tone(hz, length, rate=RATE):
    return np.sin(2 * np.pi * hz * seconds(length, rate))


def hiss(length, rate=RATE, slope=0, seed=0):
    """White; or pink and brown, with a `slope` of 1 and 2. Its power is 1."""
    white = np.random.default_rng(seed).normal(size=round(length * rate))
    hz = np.fft.rfftfreq(len(white), 1 / rate)
    noise = np.fft.irfft(np.fft.rfft(white) / np.maximum(hz, 20) ** (slope / 2), len(white))
    return noise / noise.std()


def kick(rate=RATE):
    t = seconds(0.3, rate)
    return np.sin(2 * np.pi * (50 * t + 3 * (1 - np.exp(-t * 35)))) * np.exp(-t * 16)


def snare(rate=RATE):
    t = seconds(0.3, rate)
    return (0.25 * hiss(0.3, rate, 0.5) + 0.3 * tone(190, 0.3, rate)) * np.exp(-t * 22)


def drums(hits, length, rate=RATE, chord=0.04):
    """Kicks and snares in turn, at those seconds, over a chord."""
    sound = chord * sum(tone(hz, length + 1, rate) for hz in (220, 277.2, 329.6, 440, 659.3))
    for n, at in enumerate(hits):
        drum = 0.7 * (snare if n % 2 else kick)(rate)
        sound[round(at * rate) :][: len(drum)] += drum
    return sound[: round(length * rate)].astype(np.float32)


def saved(path, sound, rate=RATE, **options):
    import soundfile

    soundfile.write(path, sound, rate, **options)
    return path
