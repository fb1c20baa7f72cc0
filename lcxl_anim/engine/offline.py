"""Virtual time: drawing a sketch's frames with no clock, and playing them to an emulator."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..art.arrays import Picture
from ..clock.beats import JUST_BEFORE, FrameTime
from ..clock.internal import InternalClock
from ..compose.common import Common
from ..compose.runner import Runner, Supervisor
from ..connections.connection import Connection
from ..controls import Controls
from ..desk import Master
from ..frame import Moment, Sketch
from ..params.params import Params
from ..preview.snapshot import DeviceView
from ..runtime.timing import Timer
from .canvas import Canvas
from .seat import Seat


def draw_frames(
    sketch: Sketch, canvas: Canvas, beats: Sequence[float], bpm: float, fps: float, beats_per_bar: float
) -> Iterator[Picture]:
    runner, controls, since, t = Runner(canvas.surface, canvas.x, Supervisor(Common())), Controls(), -JUST_BEFORE, 0.0
    master = Master(InternalClock(bpm, 0), lambda: t, beats_per_bar, controls, Params(controls, lambda: t - 1.5 / fps))
    with _same_randomness():
        for index, beat in enumerate(beats):
            t = index / fps
            times = beat, since, bpm, beats_per_bar, t, 1 / fps, t, None, False
            runner.supervisor.claims.clear()
            yield runner.run(sketch, Moment(*times, master, canvas.seats[0].model.id, canvas.none_held))
            since = beat


def as_shown(seat: Seat, pictures: Iterable[Picture], beats: Sequence[float], bpm: float) -> Iterator[DeviceView]:
    """What the device would show at each frame's time, with its colours, its dither and its pace."""
    connection, now = Connection(seat.model, Timer(), Controls()), -1.0
    coming = zip(beats, pictures, strict=True)
    frame = next(coming, None)
    for beat in beats:
        while now <= beat * 60 / bpm + 0.002:
            while frame and frame[0] * 60 / bpm <= now + connection.pacer.longest_lead + 0.02:
                at, picture = frame
                when = FrameTime(at * 60 / bpm, at, at - 1, (math.floor(at) + 1) * 60 / bpm)
                connection.offer(when, seat.for_the_device(picture), now)
                frame = next(coming, None)
            wake = connection.pump(now)
            connection.poll(now)
            now = max(wake, now + 1e-6)
        yield DeviceView(
            seat.model.name, seat.surface, seat.as_seen(connection.emulator.leds), connection.emulator.screen
        )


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
