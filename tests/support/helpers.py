import os
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "lcxl_anim"]
RED, GREEN, BLUE, BLACK = (1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, 0)


def fill(value, name=None):
    def filled(f):
        f.leds = value

    filled.__name__ = name or "filled"
    return filled


def spy(show, **options):
    """Play a layer that keeps what each frame was given."""
    frames = []

    def spying(f):
        seen = {name: getattr(f, name) for name in ("beat", "bar", "phase", "bpm", "t", "dt", "events", "held", "x")}
        frames.append(
            SimpleNamespace(**seen, knobs=f.knobs.copy(), faders=f.faders.copy(), every=f.every(1), rows=f.rows)
        )

    show.play(spying, **{"quantize": 0} | options)
    return frames


def events(frames):
    return [event for frame in frames for event in frame.events]


def get_shown_leds(show, place=0):
    """What a show's own emulator shows."""
    connection = show._engine.connections[place]
    with connection.lock:
        connection.poll(show._engine.timer.now())
        return connection.emulator.leds


def all_are(leds, color):
    return np.allclose(leds, color, atol=0.01)


def wait_until(condition, seconds=20):
    """Wait for something in real time. The limit only ends a failing test."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


def require(thing, what):
    """Skip where a system part is missing, except in CI."""
    if not thing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return thing


def sample(name):
    folder = os.environ.get("LCXL_ANIM_SAMPLES")
    if not folder:
        pytest.skip("set LCXL_ANIM_SAMPLES to a folder of third-party samples")
    return Path(folder) / name
