"""What a sketch sees."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .art.arrays import Doubles, Floats, read_only, same_part
from .art.colors import Color, for_canvas
from .art.rhythm import Rhythm
from .audio.reading import Audio
from .controls import Cell, Event
from .desk import Deed, Desk
from .moment import Moment
from .params.declaration import Declaration, labelled
from .phrase import Change, Phrase, change_of, phrase_of
from .state import State
from .surface import SCREEN_SHAPE, SIDE_NAMES, Surface
from .triggers import Trigger, checked_trigger

T = TypeVar("T")
Sketch = Callable[["Frame"], object]

MOST_SPANS = 64  # that `every` remembers, as one may be on a knob


class FrameData:
    """The arrays and values behind a `Frame`. Whoever runs the sketch fills them in, and reads the result here."""

    __slots__ = (
        "deeds",
        "drawn_at",
        "firings",
        "grid",
        "last",
        "last_screen",
        "leds",
        "moment",
        "screen",
        "sketch",
        "smoothed",
        "sounds",
        "state",
        "surface",
        "timed",
        "x",
    )
    moment: Moment
    sketch: object
    drawn_at: float  # the `show_t` of the last frame that it drew or sat out

    def __init__(self, surface: Surface, x: Doubles) -> None:
        self.surface, self.x = surface, x
        self.leds: Floats = np.zeros((len(surface.leds), 3), np.float32)
        self.grid = self.leds[: surface.rows * surface.cols].reshape(surface.rows, surface.cols, 3)
        self.screen: Floats | None = None  # until the sketch first touches it
        self.last = read_only(self.leds.copy())
        self.last_screen: Floats | None = None
        self.state = State()
        self.smoothed: dict[str, Doubles] = {}
        self.firings: dict[float, Moment] = {}  # when `every` was last true, for each span
        self.deeds: list[Deed] = []  # to be done if the frame turns out whole
        self.sounds: list[Phrase | Change] = []  # likewise
        self.timed: Moment | None = None  # the last frame in which a beat, and not a press, was the latest news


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
        self._data.leds[:] = for_canvas(self._data.leds, value)

    @property
    def grid(self) -> Floats:
        """The first LEDs as `(rows, cols, 3)`. Row 0 is the top."""
        return self._data.grid

    @grid.setter
    def grid(self, value: Color) -> None:
        self._data.grid[:] = for_canvas(self._data.grid, value)

    @property
    def screen(self) -> Floats:
        """The screen, `(64, 128)` in 0..1. Greys are dithered."""
        if self._data.screen is None:
            self._data.screen = np.zeros(SCREEN_SHAPE, np.float32)
        return self._data.screen

    @screen.setter
    def screen(self, value: Color) -> None:
        self.screen[:] = for_canvas(self.screen, value)

    def __getitem__(self, name: str) -> Floats:
        """One side LED by name. A name that only another model has gives a spare."""
        if name in self._data.surface.names:
            led: Floats = self._data.leds[self._data.surface.names[name]]
            return led
        if name in SIDE_NAMES:
            return np.zeros(3, np.float32)
        here = checks.listed(self._data.surface.names) or "none"
        raise KeyError(f"no LED is called {name!r}{checks.suggest(name, SIDE_NAMES)}; the names here are {here}")

    def __setitem__(self, name: str, value: Color) -> None:
        led = self[name]
        led[:] = for_canvas(led, value)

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
        return self._data.moment.beat

    @property
    def phase(self) -> float:
        """How far into its beat this frame is, from 0 up to 1."""
        return self._data.moment.beat % 1

    @property
    def bar(self) -> float:
        """The song position in bars, from 0, with its fraction."""
        return self._data.moment.beat / self._data.moment.beats_per_bar

    @property
    def bpm(self) -> float:
        """The tempo, in beats a minute."""
        return self._data.moment.bpm

    @property
    def t(self) -> float:
        """Seconds since the show began. They run on while the transport is stopped."""
        return self._data.moment.t

    @property
    def dt(self) -> float:
        """Seconds since the last frame."""
        return self._data.moment.dt

    def every(self, beats: float) -> bool:
        """True on the one frame that reaches each multiple of `beats`, even when frames are skipped."""
        moment, firings = self._data.moment, self._data.firings
        if not moment.reaches(beats := checks.positive("beats", beats)):
            return False
        # The end of a DAW's loop and its start are one downbeat, and the end is drawn before the jump is known.
        last = firings.get(beats, moment)
        if moment.jumped_at is not None and last is not moment and last.t > moment.jumped_at:
            return False
        if len(firings) > MOST_SPANS:
            firings.clear()
        firings[beats] = self._data.timed = moment
        return True

    @property
    def last(self) -> Floats:
        """This sketch's previous `leds`."""
        return self._data.last

    def previous(self, canvas: Floats) -> Floats:
        """What this sketch drew in the last frame on `f.grid`, `f.screen`, `f.leds` or a slice of one."""
        data = self._data
        for own, last in ((data.leds, data.last), (data.screen, data.last_screen)):
            if own is not None and (canvas is own or getattr(canvas, "base", None) is own):
                return np.zeros_like(canvas) if last is None else same_part(last, own, canvas)
        raise ValueError("f.previous takes f.grid, f.screen, f.leds or a slice of one, and not a copy")

    def decay(self, seconds: float) -> float:
        """What to multiply by in each frame, for something to halve in so many seconds at any frame rate."""
        seconds = checks.number("decay's seconds", seconds, 0)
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
    def show(self) -> Desk:
        """The show, for its tempo, transport, brightness and blackout. What a sketch does to it happens once."""
        return Desk(self._data.moment.master, self._data.deeds)

    @property
    def model(self) -> str:
        """The id of the controller that is being drawn, such as "lcxl3". On a wall it is the first one's."""
        return self._data.moment.model

    @property
    def audio(self) -> Audio:
        """The show's sound: `level`, `bass`, `mid`, `treble` and 16 `bands` in 0..1, `wave` and `onset`. Else all 0."""
        return Audio(self._data.moment.sound)

    @property
    def knobs(self) -> Doubles:
        """`(3, 8)` in 0..1; 0.5 until moved."""
        return self._data.moment.master.controls.knobs

    @property
    def faders(self) -> Doubles:
        """`(8,)` in 0..1; 1 until moved."""
        return self._data.moment.master.controls.faders

    @property
    def held(self) -> NDArray[np.bool_]:
        """`(rows, cols)`: the grid buttons that are down. A tap between two frames counts for one."""
        return self._data.moment.held

    @property
    def events(self) -> tuple[Event, ...]:
        """What happened since the last frame."""
        self._data.timed = None
        return self._data.moment.events

    def pressed(self, trigger: Trigger) -> bool:
        """True in the frame in which a trigger went down: a pad's `(row, col)`, a side button's name, or a note."""
        trigger, self._data.timed = checked_trigger(trigger), None
        return any(stroke.is_down and trigger in stroke.names for stroke in self._data.moment.strokes)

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
        moment, labels = self._data.moment, None
        if choices is not None:
            choices, labels, default = labelled(choices, default)
        asked = Declaration(low, high, default, tuple(knob) if isinstance(knob, list) else knob, fader, labels)
        value = moment.master.params.ask(str(name), asked, None if moment.is_fading else self._data, moment.show_t)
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
        data = self._data
        is_played = when is None and bool(data.moment.events) and data.timed is not data.moment
        data.sounds.append(phrase_of(number, velocity, beats, channel, when, is_played))

    def cc(self, number: int, value: float, *, channel: int = 1) -> None:
        """Set a controller (0-127) on the show's `midi_out` to a `value` in 0..1. It is sent when it changes."""
        self._data.sounds.append(change_of(number, value, channel))
