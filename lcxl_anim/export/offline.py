"""Virtual time: drawing a sketch's frames with no clock, and playing them to an emulator."""

import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..art.arrays import Picture
from ..clock.beats import JUST_BEFORE, FrameTime, Instant
from ..clock.internal import InternalClock
from ..compose.blend import get_dark_picture
from ..compose.composite import get_name
from ..connections.connection import Connection
from ..devices.controls import Controls
from ..engine.canvas import Canvas
from ..engine.device_slot import DeviceSlot
from ..frame.context import FrameContext
from ..frame.frame import Sketch
from ..frame.params.params import Params
from ..frame.show_controls import ShowState
from ..playback.layers import Layer
from ..playback.parts import LayerVersion
from ..playback.pool import RunnerPool
from ..playback.services import Services
from ..playback.throttle import Throttle
from ..preview.view import DeviceView
from ..runtime.timing import Timer
from .plan import RenderPlan, Tick


class DrawnFrame(NamedTuple):
    tick: Tick
    pictures: list[Picture]  # one for each canvas


def draw_frames(sketch: Sketch, plan: RenderPlan) -> Iterator[DrawnFrame]:
    renderers = [OfflineRenderer(sketch, canvas, plan) for canvas in plan.canvases]
    for tick in plan.iter_ticks():
        yield DrawnFrame(tick, [renderer.draw(tick) for renderer in renderers])


def emulate_frames(plan: RenderPlan, frames: Iterable[DrawnFrame]) -> Iterator[Sequence[DeviceView]]:
    """What every device would show at each frame's time, with its colours, its dither and its pace."""
    device_indices = [(index, canvas, slot) for index, canvas in enumerate(plan.canvases) for slot in canvas.slots]
    copies = itertools.tee(frames, len(device_indices))
    return zip(
        *(_emulate_device(*device_index, copy) for device_index, copy in zip(device_indices, copies, strict=True)),
        strict=True,
    )


def _emulate_device(index: int, canvas: Canvas, slot: DeviceSlot, frames: Iterator[DrawnFrame]) -> Iterator[DeviceView]:
    connection, now = Connection(slot.model, Timer(), Controls()), -1.0
    frames, ahead = itertools.tee(frames)
    coming = next(ahead, None)
    for tick, _ in frames:
        while now <= tick.t + 0.002:
            while coming and coming.tick.t <= now + connection.pacer.longest_lead + 0.02:
                (t, beat, bpm, _), pictures = coming
                when = FrameTime(t, beat, beat - 1, t + (1 - beat % 1) * 60 / bpm)
                connection.offer(when, slot.to_device_order(canvas.crop(pictures[index], slot.device_index)), now)
                coming = next(ahead, None)
            wake = connection.pump(now)
            connection.poll(now)
            now = max(wake, now + 1e-6)
        emulator = connection.emulator
        yield DeviceView(slot.model.name, slot.surface, slot.to_player_order(emulator.leds), emulator.screen)


class OfflineRenderer:
    """One canvas's sketch, with a show and a run of random numbers of its own."""

    def __init__(self, sketch: Sketch, canvas: Canvas, plan: RenderPlan) -> None:
        self._canvas, self._plan, self._t, self._since = canvas, plan, 0.0, -JUST_BEFORE
        layer = Layer(get_name(sketch))
        self._version = LayerVersion(sketch, sketch)
        layer.add(self._version)
        self._pool = RunnerPool(layer, Services(lambda: self._t, Throttle(plan.fps, 1, lambda now: 0)), 0, canvas)
        controls = Controls()
        params = Params(controls, lambda: self._t - 1.5 / plan.fps)
        self._show_state = ShowState(InternalClock(plan.bpm, 0), lambda: self._t, plan.beats_per_bar, controls, params)
        self._random_states = random.Random(0).getstate(), np.random.RandomState(0).get_state()

    def draw(self, tick: Tick) -> Picture:
        canvas, plan, (t, beat, bpm, audio) = self._canvas, self._plan, tick
        times = beat, self._since, beat, Instant(t), bpm, plan.beats_per_bar, t, 1 / plan.fps, t, None, False
        context = FrameContext(*times, self._show_state, canvas.slots[0].model.id, canvas.none_held, audio=audio)
        self._t, self._since = t, beat
        self._swap_random_states()
        try:
            self._pool.draw(self._version, context)
        finally:
            self._swap_random_states()
        return self._pool.lay_on(get_dark_picture(len(canvas.x)))

    def _swap_random_states(self) -> None:
        """Python's and numpy's shared generators are seeded while the sketch runs, so that two renders are the same."""
        (python, numpy), self._random_states = self._random_states, (random.getstate(), np.random.get_state())
        random.setstate(python)
        np.random.set_state(numpy)
