"""Measuring a video: when its picture flashes, and when its sound clicks."""

import av
import numpy as np


def find_flashes(path, threshold=0.5):
    """Return the times of the frames at which the picture's brightness passes some share of its range."""
    times = []
    levels = []
    with av.open(str(path)) as file:
        for frame in file.decode(video=0):
            times.append(frame.time)
            levels.append(frame.to_ndarray()[: frame.height : 8, ::8].mean())
    is_bright = np.array(levels) > min(levels) + threshold * np.ptp(levels)
    return [times[index] for index in np.flatnonzero(is_bright[1:] & ~is_bright[:-1]) + 1]


def find_clicks(path, min_gap=0.35):
    """Return the times at which the sound turns loud, at least `min_gap` seconds apart."""
    clicks = [-np.inf]
    with av.open(str(path)) as file:
        for frame in file.decode(audio=0):
            loud = np.flatnonzero(abs(frame.to_ndarray()[0]) > 0.15)
            if len(loud) and frame.time > clicks[-1] + min_gap:
                clicks.append(frame.time + loud[0] / frame.sample_rate)
    return clicks[1:]
