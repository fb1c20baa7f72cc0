"""Virtual time: drawing a sketch's frames with no clock, and playing them to an emulator."""

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..art.arrays import Picture, read_only
from ..clock.beats import JUST_BEFORE, FrameTime
from ..clock.internal import InternalClock
from ..compose.common import Common
from ..compose.runner import Runner, Supervisor
from ..connections.connection import Connection
from ..controls import Controls
from ..desk import Master
from ..devices.model import Model
from ..frame import Moment, Sketch
from ..params.params import Params
from ..preview.snapshot import DeviceView
from ..runtime.timing import Timer


def draw_frames(
    sketch: Sketch, model: Model, beats: Sequence[float], bpm: float, fps: float, beats_per_bar: float
) -> Iterator[Picture]:
    runner, since, t = Runner(model.surface, model.surface.x, Supervisor(Common())), -JUST_BEFORE, 0.0
    controls = Controls()
    master = Master(InternalClock(bpm, 0), lambda: t, beats_per_bar, controls, Params(controls, lambda: t - 1.5 / fps))
    held = read_only(np.zeros((model.surface.rows, model.surface.cols), bool))
    with _same_randomness():
        for index, beat in enumerate(beats):
            t = index / fps
            runner.supervisor.claims.clear()
            yield runner.run(
                sketch, Moment(beat, since, bpm, beats_per_bar, t, 1 / fps, t, None, False, master, model.id, held)
            )
            since = beat


def as_shown(model: Model, pictures: Sequence[Picture], beats: Sequence[float], bpm: float) -> Iterator[DeviceView]:
    """What the device would show at each frame's time, with its colours, its dither and its pace."""
    connection, now, offered = Connection(model, Timer(), Controls()), -1.0, 0
    for beat in beats:
        while now <= beat * 60 / bpm + 0.002:
            while offered < len(beats) and beats[offered] * 60 / bpm <= now + connection.pacer.longest_lead + 0.02:
                at = beats[offered]
                connection.offer(
                    FrameTime(at * 60 / bpm, at, at - 1, (math.floor(at) + 1) * 60 / bpm), pictures[offered], now
                )
                offered += 1
            wake = connection.pump(now)
            connection.poll(now)
            now = max(wake, now + 1e-6)
        yield DeviceView(model.name, model.surface, connection.emulator.leds, connection.emulator.screen)


@contextmanager
def _same_randomness() -> Iterator[None]:
    """Seed Python's and numpy's shared generators, so that two renders are identical."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.seed(0)
    np.random.seed(0)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
