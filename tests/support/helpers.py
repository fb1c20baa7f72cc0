"""Small sketches, checks and constants that many tests share."""

import os
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "lcxl_anim"]
RED = (1, 0, 0)
GREEN = (0, 1, 0)
BLUE = (0, 0, 1)
BLACK = (0, 0, 0)


def fill(value, name=None):
    """Return a sketch that sets every LED to one value."""

    def filled(f):
        f.leds = value

    filled.__name__ = name or "filled"
    return filled


def spy(show, **options):
    """Play a layer that records its frames, and return the list that it appends them to."""
    frames = []

    def spying(f):
        names = ("beat", "bar", "phase", "bpm", "t", "dt", "events", "held", "x", "rows")
        values = {name: getattr(f, name) for name in names}
        frames.append(SimpleNamespace(**values, knobs=f.knobs.copy(), faders=f.faders.copy(), every=f.every(1)))

    show.play(spying, **({"quantize": 0} | options))
    return frames


def events(frames):
    """Return all the events in the frames that `spy` has recorded."""
    return [event for frame in frames for event in frame.events]


def get_shown_leds(show, device_index=0):
    """Return the LEDs of the show's built-in emulator for one of its devices."""
    connection = show._engine.connections[device_index]
    with connection.lock:
        connection.poll(show._engine.timer.now())
        return connection.emulator.leds


def all_are(leds, color):
    return np.allclose(leds, color, atol=0.01)


def wait_until(condition, seconds=20):
    """Wait in real time until `condition` returns something true, and return that. Only a failing test times out."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out waiting for the condition"
        time.sleep(0.01)
    return result


def require(thing, what):
    """Return `thing`. If it is missing, skip the test, or fail it in CI."""
    if not thing:
        if os.environ.get("CI"):
            pytest.fail(f"needs {what}")
        pytest.skip(f"needs {what}")
    return thing


def sample(name):
    """Return the path of a third-party sample file, or skip the test if there are no samples."""
    folder = os.environ.get("LCXL_ANIM_SAMPLES")
    if not folder:
        pytest.skip("set LCXL_ANIM_SAMPLES to a folder of third-party samples")
    return Path(folder) / name
