"""What a sketch sees."""

import copy
from collections.abc import Callable, Hashable
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import checks
from .art.arrays import Floats, Picture, clipped, read_only
from .art.colors import Color, for_canvas
from .clock.beats import count
from .controls import Cell, Controls, Event
from .surface import SCREEN_SHAPE, SIDE_NAMES, Surface

T = TypeVar("T")
Sketch = Callable[["Frame"], object]


class Moment(NamedTuple):
    """All that a frame is drawn from."""

    beat: float
    since: float  # the frame reaches every position after this one, up to `beat`
    bpm: float
    beats_per_bar: float
    t: float
    dt: float
    controls: Controls
    held: NDArray[np.bool_]
    events: tuple[Event, ...] = ()


class State(SimpleNamespace):
    """A sketch's own variables."""

    def setdefault(self, name: str, value: T) -> T:
        """Return the entry `name`, starting it at `value` if it is new."""
        entry: T = vars(self).setdefault(name, value)
        return entry

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"f.state has no {name!r} yet; start it with f.state.setdefault({name!r}, ...)")


class Frame:
    """The one argument of a sketch: the lights to draw on, the time, and the controls."""

    # With slots, a typo such as `f.led = ...` is an error and not a dark controller.
    __slots__ = ("_children", "_drawn", "_grid", "_leds", "_now", "_picture", "_screen", "_state", "_surface", "_x")
    _now: Moment

    def __init__(self, surface: Surface, x: Floats | None = None) -> None:
        self._surface, self._x = surface, surface.x if x is None else x
        self._leds: Floats = np.zeros((len(surface.leds), 3), np.float32)
        self._grid = self._leds[: surface.rows * surface.cols].reshape(surface.rows, surface.cols, 3)
        self._screen: Floats | None = None
        self._picture = Picture(read_only(self._leds.copy()))
        self._state = State()
        self._children: dict[Hashable, Frame] = {}
        self._drawn: dict[Hashable, Frame] = {}

    @property
    def leds(self) -> Floats:
        """Every LED, `(n, 3)`, as RGB in 0..1. Black at the start of each call."""
        return self._leds

    @leds.setter
    def leds(self, value: Color) -> None:
        self._leds[:] = for_canvas(self._leds, value)

    @property
    def grid(self) -> Floats:
        """The first LEDs as `(rows, cols, 3)`. Row 0 is the top."""
        return self._grid

    @grid.setter
    def grid(self, value: Color) -> None:
        self._grid[:] = for_canvas(self._grid, value)

    @property
    def screen(self) -> Floats:
        """The screen, `(64, 128)` in 0..1. Greys are dithered."""
        if self._screen is None:
            self._screen = np.zeros(SCREEN_SHAPE, np.float32)
        return self._screen

    @screen.setter
    def screen(self, value: Color) -> None:
        self.screen[:] = for_canvas(self.screen, value)

    def __getitem__(self, name: str) -> Floats:
        """One side LED by name. A name that only another model has gives a spare."""
        if name in self._surface.names:
            led: Floats = self._leds[self._surface.names[name]]
            return led
        if name in SIDE_NAMES:
            return np.zeros(3, np.float32)
        here = checks.listed(self._surface.names) or "none"
        raise KeyError(f"no LED is called {name!r}{checks.suggest(name, SIDE_NAMES)}; the names here are {here}")

    def __setitem__(self, name: str, value: Color) -> None:
        led = self[name]
        led[:] = for_canvas(led, value)

    @property
    def rows(self) -> int:
        return self._surface.rows

    @property
    def cols(self) -> int:
        return self._surface.cols

    @property
    def x(self) -> Floats:
        """Each LED's place: 0 at the grid's left edge, 1 at its right."""
        return self._x

    @property
    def y(self) -> Floats:
        """Each LED's place: 0 at the grid's top edge, 1 at its bottom."""
        return self._surface.y

    @property
    def beat(self) -> float:
        """The song position at the moment this frame will be seen."""
        return self._now.beat

    @property
    def phase(self) -> float:
        return self._now.beat % 1

    @property
    def bar(self) -> float:
        return self._now.beat / self._now.beats_per_bar

    @property
    def bpm(self) -> float:
        return self._now.bpm

    @property
    def t(self) -> float:
        """Seconds since the show began. They run on while the transport is stopped."""
        return self._now.t

    @property
    def dt(self) -> float:
        """Seconds since the last frame."""
        return self._now.dt

    def every(self, beats: float) -> bool:
        """True on the one frame that reaches each multiple of `beats`, even when frames are skipped."""
        beats = checks.positive("beats", beats)
        return count(self._now.beat, beats) != count(self._now.since, beats)

    @property
    def last(self) -> Floats:
        """This sketch's previous `leds`."""
        return self._picture.leds

    @property
    def state(self) -> State:
        """The sketch's own namespace, kept when its code is swapped."""
        return self._state

    @property
    def knobs(self) -> Floats:
        """`(3, 8)` in 0..1; 0.5 until moved."""
        return self._now.controls.knobs

    @property
    def faders(self) -> Floats:
        """`(8,)` in 0..1; 1 until moved."""
        return self._now.controls.faders

    @property
    def held(self) -> NDArray[np.bool_]:
        """`(rows, cols)`: the grid buttons that are down. A tap between two frames counts for one."""
        return self._now.held

    @property
    def events(self) -> tuple[Event, ...]:
        """What happened since the last frame."""
        return self._now.events

    def param(
        self, name: str, low: float = 0, high: float = 1, default: float | None = None, knob: int | Cell | None = None
    ) -> float:
        """A named value on a slider in the panel and on a knob: 0-23, (row, col), or else the first free one."""
        return self._now.controls.param(name, low, high, default, knob, self._now.t)

    # The rest is for the engine and the combinators.

    def _run(self, sketch: Sketch, moment: Moment) -> Picture:
        """Draw one frame. If the sketch raises, `_picture` is still the last whole one."""
        self._now, self._drawn = moment, {}
        self._leds.fill(0)
        if self._screen is not None:
            self._screen.fill(0)
        sketch(self)
        self._children = self._drawn  # a child lives for as long as it is drawn
        self._picture = Picture(read_only(clipped(self._leds)), None if self._screen is None else clipped(self._screen))
        return self._picture

    def _child(self, key: Hashable, surface: Surface | None = None) -> "Frame":
        """A frame with a state of its own, for a sketch inside this one."""
        while key in self._drawn:
            key = (key, "again")
        child = self._children.get(key)
        if child is None or child._surface is not (surface or self._surface):
            child = Frame(surface) if surface else Frame(self._surface, self._x)
        self._drawn[key] = child
        return child

    def _twin(self) -> "Frame":
        """A copy that can be drawn on without disturbing this one."""
        twin = Frame(self._surface, self._x)
        twin._picture = self._picture
        twin._children = {key: child._twin() for key, child in self._children.items()}
        vars(twin._state).update({name: _copied(value) for name, value in vars(self._state).items()})
        return twin


def name_of(sketch: Any) -> str:
    return str(getattr(getattr(sketch, "func", sketch), "__name__", type(sketch).__name__))


def _copied(value: T) -> T:
    try:
        return copy.deepcopy(value)
    except Exception:  # files, sockets and generators cannot be copied: share them
        return value
