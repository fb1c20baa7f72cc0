"""The positions of a show's knobs and faders."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..util import validate
from .events import Event

Cell = tuple[int, int]  # A row and a column.
ControlId = tuple[int | None, int]  # The row and column of a knob or a fader. A fader's row is None.
KNOBS = [(row, col) for row in range(3) for col in range(8)]
_ROW_NAMES = ("top", "middle", "bottom")


class Controls:
    """The knobs and faders of a show, shared by its controllers. Positions are in 0..1."""

    def __init__(self) -> None:
        self._knobs = np.full((3, 8), 0.5)
        self._faders = np.ones(8)
        self.knobs = self._knobs.view()
        self.knobs.flags.writeable = False
        self.faders = self._faders.view()
        self.faders.flags.writeable = False
        self.moved_by_code: deque[ControlId] = deque(maxlen=256)  # The devices have yet to follow these.
        self.on_turn: Callable[[ControlId, float], None] = lambda control, position: None

    def get_position(self, control: ControlId) -> float:
        row, col = control
        return float(self._faders[col] if row is None else self._knobs[row, col])

    def apply_turn(self, event: Event) -> Event:
        """Apply a "turn" event, which has either a value or a relative encoder's delta. Return it with both."""
        control = event.row, event.col or 0
        before = self.get_position(control)
        value = min(max(before + event.delta, 0.0), 1.0) if event.delta else event.value
        self._store(control, value)
        self.on_turn(control, value)
        return replace(event, value=value, delta=event.delta or value - before)

    def set_position(self, control: ControlId, position: float) -> None:
        """Move a control from code. This does not count as a turn by the player."""
        if position != self.get_position(control):
            self._store(control, position)
            self.moved_by_code.append(control)

    def _store(self, control: ControlId, position: float) -> None:
        row, col = control
        if row is None:
            self._faders[col] = position
        else:
            self._knobs[row, col] = position


def describe_control(control: ControlId) -> str:
    """Return a name such as "top knob 1". It counts from 1, as the player does."""
    row, col = control
    return f"fader {col + 1}" if row is None else f"{_ROW_NAMES[row]} knob {col + 1}"


def parse_control(knob: object, fader: object) -> ControlId | None:
    """Return the control that the `knob` and `fader` arguments of `f.param` choose, if any."""
    if knob is not None and fader is not None:
        raise ValueError("a param is on a knob or on a fader, not on both")
    if isinstance(knob, tuple | list) and len(knob) == 2:
        return validate.integer("a knob's row", knob[0], 0, 2), validate.integer("a knob's col", knob[1], 0, 7)
    if knob is not None:
        return KNOBS[validate.integer("knob", knob, 0, 23)]
    if fader is not None:
        return None, validate.integer("fader", fader, 0, 7)
    return None
