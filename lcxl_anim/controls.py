"""What the player does: events, the positions of knobs and faders, and named parameters."""

import math
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from . import checks

Cell = tuple[int, int]
KNOBS = [(row, col) for row in range(3) for col in range(8)]
PARAM_LIFE = 2.0  # seconds for which a parameter that no sketch asks for keeps its slider and its knob


@dataclass(frozen=True, slots=True)
class Event:
    """One thing that happened on a controller or on the clock port: an entry of `f.events`.

    `kind` is "press", "release", "turn", "touch", "untouch", "note", "note_off" or "cc".
    `name` is "pad", "knob", "fader", a side button's name, or "midi".
    `row` and `col` say which pad, knob or fader; `x` and `y` where a button is, on the scale of `f.x` and `f.y`.
    `value` is a position, a velocity or a CC's value, in 0..1; `delta` is how far a turn went.
    `number` and `channel` (1-16) are those of a note or a CC.
    """

    kind: Literal["press", "release", "turn", "touch", "untouch", "note", "note_off", "cc"]
    name: str
    row: int | None = None
    col: int | None = None
    value: float = 0.0
    delta: float = 0.0
    x: float = 0.5
    y: float = 0.5
    number: int | None = None
    channel: int | None = None


@dataclass
class Param:
    name: str
    declared: tuple[float, float, float | None, object]  # low, high, default and knob, as the sketch gave them
    knob: Cell | None
    value: float
    seen: float
    asked: dict[object, float] = field(default_factory=dict)  # when each recent declaration was last made

    @property
    def position(self) -> float:
        low, high = self.declared[:2]
        return (self.value - low) / (high - low)

    def slide(self, position: float) -> None:
        low, high = self.declared[:2]
        self.value = low + position * (high - low)


class Controls:
    """The knobs, faders and parameters of a show, shared by its controllers."""

    def __init__(self) -> None:
        self._knobs = np.full((3, 8), 0.5)
        self._faders = np.ones(8)
        self.knobs, self.faders = self._knobs.view(), self._faders.view()
        self.knobs.flags.writeable = self.faders.flags.writeable = False
        self.params: dict[str, Param] = {}
        self.placed: deque[Cell] = deque(maxlen=256)  # knobs moved by software, for the encoders to follow

    def turn(self, event: Event) -> Event:
        """Apply a turn, which holds a value or else a relative encoder's delta. Return it with both."""
        positions, index = (self._knobs, (event.row, event.col)) if event.name == "knob" else (self._faders, event.col)
        before = float(positions[index])
        value = min(max(before + event.delta, 0.0), 1.0) if event.delta else event.value
        positions[index] = value
        for param in self.tied_to(index):
            param.slide(value)
        return replace(event, value=value, delta=event.delta or value - before)

    def tied_to(self, knob: object) -> list[Param]:
        return [param for param in list(self.params.values()) if param.knob == knob and knob is not None]

    def place(self, knob: Cell, position: float) -> None:
        self.turn(Event("turn", "knob", *knob, value=position))
        self.placed.append(knob)

    def slide(self, param: Param, position: float) -> None:
        param.slide(position)
        if param.knob:
            self.place(param.knob, position)

    def live_params(self, t: float) -> list[Param]:
        return [param for param in list(self.params.values()) if param.seen > t - PARAM_LIFE]

    def param(
        self, name: str, low: float, high: float, default: float | None, knob: int | Cell | None, t: float
    ) -> float:
        param = self.params.get(name)
        asked = (low, high, default, tuple(knob) if isinstance(knob, list) else knob)
        if param is None or (asked != param.declared and param.asked.get(asked, -math.inf) < t - PARAM_LIFE / 4):
            param = self._declare(name, *asked, t)
        param.seen = param.asked[asked] = t
        # Two layers, or two versions in a fade, may each have their own range for one name. They share the position.
        return param.value if asked[:2] == param.declared[:2] else low + param.position * (high - low)

    def _declare(
        self, name: str, low: float, high: float, default: float | None, knob: int | Cell | None, t: float
    ) -> Param:
        if checks.number("low", low) == checks.number("high", high):
            raise ValueError(f"param {name!r} needs a range, but low and high are both {low!r}")
        if default is not None:
            checks.number(f"the default of {name!r}", default, min(low, high), max(low, high))
        old = self.params.get(name)
        cell = _cell(knob) if knob is not None else old.knob if old else self._free_knob(t)
        param = Param(str(name), (low, high, default, knob), cell, math.nan, t)
        if default is not None and (old is None or old.declared[2] != default):
            param.value = default
            self.slide(param, param.position)
            param.value = default  # exact, whatever the round trip through a position did
        else:
            param.slide(float(self._knobs[cell]) if cell else old.position if old else 0.5)
        param.asked = {asked: at for asked, at in old.asked.items() if at > t - PARAM_LIFE} if old else {}
        self.params[name] = param
        return param

    def _free_knob(self, t: float) -> Cell | None:
        """The first knob with no parameter. Unused parameters give theirs up only when none is left."""
        if all(self.tied_to(knob) for knob in KNOBS):
            self.params = {param.name: param for param in self.live_params(t)}
        return next((knob for knob in KNOBS if not self.tied_to(knob)), None)


def _cell(knob: int | Cell) -> Cell:
    if isinstance(knob, tuple | list) and len(knob) == 2:
        return checks.whole("a knob's row", knob[0], 0, 2), checks.whole("a knob's col", knob[1], 0, 7)
    return KNOBS[checks.whole("knob", knob, 0, 23)]
