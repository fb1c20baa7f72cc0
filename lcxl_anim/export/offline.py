"""Drawing a sketch's frames in virtual time, and playing them to emulated controllers."""

import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..art.arrays import Picture
from ..clock.beats import JUST_BEFORE, FrameTime, Instant
from ..clock.internal import InternalClock
from ..clock.song_time import SongTime
from ..compose.blend import get_dark_picture
from ..compose.composite import get_name
from ..connections.connection import Connection
from ..devices.controls import Controls
from ..engine.canvas import Canvas
from ..engine.device_slot import DeviceSlot
from ..frame.context import FrameContext
from ..frame.frame import Sketch
from ..frame.params.params import Params
from ..frame.scene_requests import SceneRequests
from ..frame.show_controls import ShowState
from ..playback.layers import Layer
from ..playback.parts import LayerVersion
from ..playback.pool import RunnerPool
from ..playback.services import Services
from ..playback.throttle import Throttle
from ..preview.view import DeviceView
from ..runtime.timing import Timer
from .plan import RenderPlan, Tick

SET_UP_TIME = 1  # The seconds that a controller is given before the first frame.
SETTLE_TIME = 0.002  # The emulator is read this many seconds after a frame is due.
OFFER_MARGIN = 0.02  # A frame is offered this many seconds before its connection could need to start sending it.
MIN_TIME_STEP = 1e-6  # The least seconds by which virtual time moves on.


class DrawnFrame(NamedTuple):
    """One frame of a render, as the sketch drew it."""

    tick: Tick
    pictures: list[Picture]  # One for each canvas.


def draw_frames(sketch: Sketch, plan: RenderPlan) -> Iterator[DrawnFrame]:
    """Yield the frames of a render. Each is drawn when it is asked for."""
    renderers = [OfflineRenderer(sketch, canvas, plan) for canvas in plan.canvases]
    for tick in plan.iter_ticks():
        yield DrawnFrame(tick, [renderer.draw(tick) for renderer in renderers])


def emulate_frames(canvases: Sequence[Canvas], frames: Iterable[DrawnFrame]) -> Iterator[Sequence[DeviceView]]:
    """Yield what every controller would show at each frame's time, given its colours, its dither and its speed."""
    copies = itertools.tee(frames, sum(len(canvas.slots) for canvas in canvases))
    views_by_device = [
        _emulate_device(canvas_index, canvas, slot, copies[slot.device_index])
        for canvas_index, canvas in enumerate(canvases)
        for slot in canvas.slots
    ]
    return zip(*views_by_device, strict=True)


def _emulate_device(
    canvas_index: int, canvas: Canvas, slot: DeviceSlot, frames: Iterator[DrawnFrame]
) -> Iterator[DeviceView]:
    """Send the frames through one controller's connection, and yield what its emulator shows at each frame's time."""
    connection = Connection(slot.model, Timer(), Controls())
    # As in a live show, frames are offered before they are due. So a second iterator runs ahead.
    frames, frames_ahead = itertools.tee(frames)
    upcoming = next(frames_ahead, None)
    now = upcoming.tick.t - SET_UP_TIME if upcoming else 0
    for tick, _ in frames:
        while now <= tick.t + SETTLE_TIME:
            while upcoming and upcoming.tick.t <= now + connection.pacer.longest_lead + OFFER_MARGIN:
                picture = canvas.crop(upcoming.pictures[canvas_index], slot.device_index)
                connection.offer(_make_frame_time(upcoming.tick), slot.to_device_order(picture), now)
                upcoming = next(frames_ahead, None)
            wake = connection.pump(now)
            connection.poll(now)
            now = max(wake, now + MIN_TIME_STEP)
        emulator = connection.emulator
        yield DeviceView(slot.model.name, slot.surface, slot.to_player_order(emulator.leds), emulator.screen)


def _make_frame_time(tick: Tick) -> FrameTime:
    next_beat_due = tick.t + (1 - tick.beat % 1) * 60 / tick.bpm
    return FrameTime(tick.t, tick.beat, tick.beat - 1, next_beat_due)


class OfflineRenderer:
    """Draws a sketch on one canvas in virtual time. It has its own show state and its own random numbers."""

    def __init__(self, sketch: Sketch, canvas: Canvas, plan: RenderPlan) -> None:
        self._canvas = canvas
        self._plan = plan
        self._t = 0.0  # The virtual time, in seconds.
        self._last_beat: float | None = None
        self._version = LayerVersion(sketch, sketch)
        layer = Layer(get_name(sketch))
        layer.add(self._version)
        services = Services(lambda: self._t, Throttle(plan.fps, 1, lambda now: 0))
        self._pool = RunnerPool(layer, services, 0, canvas)
        controls = Controls()
        params = Params(controls, lambda: self._t - 1.5 / plan.fps)
        clock = InternalClock(plan.bpm, 0)
        scene_requests = SceneRequests(layer.list_scene_names)
        song = SongTime(clock)
        song.length = plan.audio_seconds
        self._show_state = ShowState(clock, song, lambda: self._t, plan.beats_per_bar, controls, params, scene_requests)
        self._random_states = random.Random(0).getstate(), np.random.RandomState(0).get_state()

    def draw(self, tick: Tick) -> Picture:
        context = self._make_context(tick)
        self._t = tick.t
        self._last_beat = tick.beat
        self._swap_random_states()
        try:
            self._pool.draw(self._version, context)
        finally:
            self._swap_random_states()
        return self._pool.lay_on(get_dark_picture(len(self._canvas.x)))

    def _make_context(self, tick: Tick) -> FrameContext:
        return FrameContext(
            beat=tick.beat,
            since=tick.beat - JUST_BEFORE if self._last_beat is None else self._last_beat,
            free_beat=tick.beat,
            instant=Instant(tick.t),
            bpm=tick.bpm,
            beats_per_bar=self._plan.beats_per_bar,
            t=tick.t,
            dt=1 / self._plan.fps,
            show_t=tick.t,
            song_time=tick.t,
            jump_window=None,
            is_stopped=False,
            show=self._show_state,
            model=self._canvas.slots[0].model.id,
            held=self._canvas.none_held,
            audio=tick.audio,
        )

    def _swap_random_states(self) -> None:
        """Exchange the states of Python's and numpy's global generators with the stored ones.

        The sketch runs with seeded generators, so that two renders are the same. The user's are put back afterwards.
        """
        python_state, numpy_state = self._random_states
        self._random_states = random.getstate(), np.random.get_state()
        random.setstate(python_state)
        np.random.set_state(numpy_state)
