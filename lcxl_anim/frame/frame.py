"""What a sketch sees."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..art.arrays import SCREEN_SHAPE, Doubles, Floats, get_same_slice, make_read_only
from ..art.colors import Color, fit_to_canvas
from ..art.rhythm import Rhythm
from ..audio.reading import Audio
from ..devices.controls import Cell
from ..devices.events import Event
from ..devices.surface import SIDE_NAMES, Surface
from ..util import validate
from ..util.wording import format_list, suggest
from .context import FrameContext
from .midi_requests import MidiRequest, make_control_change, make_note_request
from .params.declaration import Declaration, label_choices
from .params.params import ParamCaller
from .show_controls import ShowChange, ShowControls
from .state import State
from .triggers import Trigger, check_trigger

T = TypeVar("T")
Sketch = Callable[["Frame"], object]


class FrameOwner(ParamCaller, Protocol):
    """What a frame needs from the runner that draws with it."""

    def is_due(self, beats: float) -> bool:
        """Answer a call of `f.every`."""

    def note_pressed_call(self) -> None:
        """Take note that the sketch calls `f.pressed`, which cannot count two presses in one frame."""


class FrameData:
    """The arrays and values behind a `Frame`. The runner fills them in, and reads the result from here."""

    context: FrameContext

    def __init__(self, owner: FrameOwner, surface: Surface, x: Doubles, state: State) -> None:
        self.owner = owner
        self.surface = surface
        self.x = x
        self.state = state
        self.leds: Floats = np.zeros((len(surface.leds), 3), np.float32)
        self.grid = self.leds[: surface.rows * surface.cols].reshape(surface.rows, surface.cols, 3)
        self.screen: Floats | None = None  # It is made when the sketch first touches it.
        self.last = make_read_only(self.leds.copy())
        self.last_screen: Floats | None = None
        self.smoothed: dict[str, Doubles] = {}
        # These effects are applied only if the frame is drawn without an error.
        self.show_changes: list[ShowChange] = []
        self.midi_requests: list[MidiRequest] = []


class Frame:
    """The one argument of a sketch: the lights to draw on, the time, and the controls.

    Draw on `f.leds`, `f.grid` and `f.screen`, or on one side LED by its name, as in `f["play"] = "red"`.
    """

    # With slots, a typo such as `f.led = ...` is an error and not a dark controller.
    __slots__ = ("_data",)

    def __init__(self, data: FrameData) -> None:
        self._data = data

    @property
    def leds(self) -> Floats:
        """Every LED, `(n, 3)`, as RGB in 0..1. Black at the start of each call."""
        return self._data.leds

    @leds.setter
    def leds(self, value: Color) -> None:
        self._data.leds[:] = fit_to_canvas(self._data.leds, value)

    @property
    def grid(self) -> Floats:
        """The first LEDs as `(rows, cols, 3)`. Row 0 is the top."""
        return self._data.grid

    @grid.setter
    def grid(self, value: Color) -> None:
        self._data.grid[:] = fit_to_canvas(self._data.grid, value)

    @property
    def screen(self) -> Floats:
        """The screen, `(64, 128)` in 0..1. Greys are dithered."""
        if self._data.screen is None:
            self._data.screen = np.zeros(SCREEN_SHAPE, np.float32)
        return self._data.screen

    @screen.setter
    def screen(self, value: Color) -> None:
        self.screen[:] = fit_to_canvas(self.screen, value)

    def __getitem__(self, name: str) -> Floats:
        """One side LED by name. A name that only another model has gives a spare."""
        if name in self._data.surface.names:
            led: Floats = self._data.leds[self._data.surface.names[name]]
            return led
        if name in SIDE_NAMES:
            return np.zeros(3, np.float32)
        here = format_list(self._data.surface.names) or "none"
        raise KeyError(f"no LED is called {name!r}{suggest(name, SIDE_NAMES)}; the names here are {here}")

    def __setitem__(self, name: str, value: Color) -> None:
        led = self[name]
        led[:] = fit_to_canvas(led, value)

    @property
    def rows(self) -> int:
        """How many rows `f.grid` has on this controller."""
        return self._data.surface.rows

    @property
    def cols(self) -> int:
        """How many columns `f.grid` has on this controller."""
        return self._data.surface.cols

    @property
    def x(self) -> Doubles:
        """Each LED's place: 0 at the grid's left edge, 1 at its right."""
        return self._data.x

    @property
    def y(self) -> Doubles:
        """Each LED's place: 0 at the grid's top edge, 1 at its bottom."""
        return self._data.surface.y

    @property
    def beat(self) -> float:
        """The song position at the moment this frame will be seen."""
        return self._data.context.beat

    @property
    def phase(self) -> float:
        """How far into its beat this frame is, from 0 up to 1."""
        return self._data.context.beat % 1

    @property
    def bar(self) -> float:
        """The song position in bars, from 0, with its fraction."""
        return self._data.context.beat / self._data.context.beats_per_bar

    @property
    def bpm(self) -> float:
        """The tempo, in beats a minute."""
        return self._data.context.bpm

    @property
    def t(self) -> float:
        """Seconds since the show began. They run on while the transport is stopped."""
        return self._data.context.t

    @property
    def dt(self) -> float:
        """Seconds since the last frame."""
        return self._data.context.dt

    def every(self, beats: float) -> bool:
        """True on the one frame that reaches each multiple of `beats`, even when frames are skipped."""
        return self._data.owner.is_due(validate.positive("beats", beats))

    @property
    def last(self) -> Floats:
        """This sketch's previous `leds`."""
        return self._data.last

    def previous(self, canvas: Floats) -> Floats:
        """What this sketch drew in the last frame on `f.grid`, `f.screen`, `f.leds` or a slice of one."""
        data = self._data
        for current, last in ((data.leds, data.last), (data.screen, data.last_screen)):
            if current is not None and (canvas is current or getattr(canvas, "base", None) is current):
                return np.zeros_like(canvas) if last is None else get_same_slice(last, current, canvas)
        raise ValueError("f.previous takes f.grid, f.screen, f.leds or a slice of one, and not a copy")

    def decay(self, seconds: float) -> float:
        """What to multiply by in each frame, for something to halve in so many seconds at any frame rate."""
        seconds = validate.number("decay's seconds", seconds, 0)
        return math.exp2(-self.dt / seconds) if seconds else 0.0

    def smooth(self, name: str, value: ArrayLike, seconds: float = 0.1) -> Any:
        """A number or an array that follows a jumpy `value`, and gets half way there in so many `seconds`."""
        target, smoothed = np.array(value, float), self._data.smoothed
        before = smoothed.get(name, target)
        gap = np.nan_to_num(before - target) if before.shape == target.shape else 0
        smoothed[name] = np.asarray(target + gap * self.decay(seconds))
        return smoothed[name].copy()[()]

    @property
    def state(self) -> State:
        """The sketch's own namespace, kept when its code is swapped. `f.state.setdefault("n", 0)` starts an `n`."""
        return self._data.state

    @property
    def show(self) -> ShowControls:
        """The show, for its tempo, transport, brightness and blackout. What a sketch does to it happens once."""
        return ShowControls(self._data.context.show, self._data.show_changes)

    @property
    def model(self) -> str:
        """The id of the controller that is being drawn, such as "lcxl3". On a wall it is the first one's."""
        return self._data.context.model

    @property
    def audio(self) -> Audio:
        """The show's sound: `level`, `bass`, `mid`, `treble` and 16 `bands` in 0..1, `wave` and `onset`. Else all 0."""
        return Audio(self._data.context.audio)

    @property
    def knobs(self) -> Doubles:
        """`(3, 8)` in 0..1; 0.5 until moved."""
        return self._data.context.show.controls.knobs

    @property
    def faders(self) -> Doubles:
        """`(8,)` in 0..1; 1 until moved."""
        return self._data.context.show.controls.faders

    @property
    def held(self) -> NDArray[np.bool_]:
        """`(rows, cols)`: the grid buttons that are down. A tap between two frames counts for one."""
        return self._data.context.held

    @property
    def events(self) -> tuple[Event, ...]:
        """What happened since the last frame."""
        return self._data.context.events

    def pressed(self, trigger: Trigger) -> bool:
        """True in the frame in which a trigger went down: a pad's `(row, col)`, a side button's name, or a note."""
        trigger = check_trigger(trigger)
        self._data.owner.note_pressed_call()
        return any(event.is_down and trigger in event.names for event in self._data.context.trigger_events)

    @overload
    def param(
        self,
        name: str,
        low: float = 0,
        high: float = 1,
        default: float | None = None,
        knob: int | Cell | None = None,
        *,
        fader: int | None = None,
    ) -> float: ...

    @overload
    def param(
        self,
        name: str,
        *,
        default: T | None = None,
        knob: int | Cell | None = None,
        fader: int | None = None,
        choices: Iterable[T],
    ) -> T: ...

    def param(
        self,
        name: str,
        low: float = 0,
        high: float = 1,
        default: Any = None,
        knob: int | Cell | None = None,
        *,
        fader: int | None = None,
        choices: Iterable[Any] | None = None,
    ) -> Any:
        """A named value from `low` to `high`, or one of `choices`, with a slider in the previews.

        It is on a `knob` (0-23, or `(row, col)`), on a `fader` (0-7), or else on the first free knob.
        """
        context, labels = self._data.context, None
        if choices is not None:
            choices, labels, default = label_choices(choices, default)
        declaration = Declaration(low, high, default, tuple(knob) if isinstance(knob, list) else knob, fader, labels)
        value = context.show.params.request(str(name), declaration, self._data.owner, context.show_t, context.is_fading)
        return value if choices is None or labels is None else choices[labels.index(value)]

    def note(
        self,
        number: float | Iterable[float],
        velocity: float = 1,
        *,
        beats: float = 0.25,
        channel: int = 1,
        when: Rhythm | float | None = None,
    ) -> None:
        """Play a note (0-127) or a chord on the show's `midi_out`, for `beats`. `velocity` is 0..1, and 0 ends it.

        With `when`, a rhythm or a number of beats, call it in every frame: each hit sounds at its exact time.
        """
        self._data.midi_requests.append(make_note_request(number, velocity, beats, channel, when))

    def cc(self, number: int, value: float, *, channel: int = 1) -> None:
        """Set a controller (0-127) on the show's `midi_out` to a `value` in 0..1. It is sent when it changes."""
        self._data.midi_requests.append(make_control_change(number, value, channel))


def get_owner(frame: Frame) -> Any:
    """Return the runner behind a frame. This is not a member of `Frame`, because all of those are public."""
    return frame._data.owner  # noqa: SLF001
