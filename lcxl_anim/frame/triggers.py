"""Triggers: the pads, side buttons and incoming notes that `f.pressed`, `launch` and `scenes` respond to."""

from typing import Any, NamedTuple

from ..devices.controls import Cell
from ..devices.events import Event
from ..devices.surface import MAX_GRID_SIDE, SIDE_NAMES, Surface
from ..util import validate
from ..util.wording import suggest

Trigger = Cell | str | int  # A pad's (row, col), a side button's name, or a note's number.


class TriggerEvent(NamedTuple):
    """A trigger going down or up.

    An `Event`'s pad is scaled to the grid of each controller that mirrors it. This keeps the pad that was really
    pressed, so that a press on one controller fires the same trigger on all of them.
    """

    number: int  # A serial number, which is higher for a later event.
    is_down: bool
    trigger: Trigger
    surface: Surface  # The grid on which a pad is counted.
    age: float  # The beats from the press to the frame's position. Frames are drawn ahead of the clock.
    only_device_index: int | None = None  # The index of the one controller that receives it, if the others do not.

    @property
    def names(self) -> list[Trigger]:
        """Every way of writing this event's trigger."""
        return get_aliases(self.trigger, self.surface)


def get_trigger(event: Event) -> Trigger | None:
    """Return the trigger that an event presses or releases, or None for other kinds of event."""
    if event.kind in ("note", "note_off"):
        return event.number
    if event.kind in ("press", "release"):
        return event.name if event.row is None or event.col is None else (event.row, event.col)
    return None


def get_aliases(trigger: Trigger, surface: Surface) -> list[Trigger]:
    """Return every way of writing a trigger. Rows and columns count from either end, as in `f.grid`."""
    if not isinstance(trigger, tuple):
        return [trigger]
    row, col = trigger
    return [(r, c) for r in (row, row - surface.rows) for c in (col, col - surface.cols)]


def check_trigger(trigger: Any) -> Trigger:
    """Return a user's trigger in its standard form, or raise ValueError."""
    if isinstance(trigger, str):
        if trigger not in SIDE_NAMES:
            kinds = "a trigger is a pad's (row, col), a note's number, or a side button's name such as 'up' or 'top1'"
            raise ValueError(f"unknown button {trigger!r}{suggest(trigger, SIDE_NAMES)}; {kinds}")
        return trigger
    if isinstance(trigger, tuple | list) and len(trigger) == 2:
        row = validate.integer("a pad's row", trigger[0], -MAX_GRID_SIDE, MAX_GRID_SIDE - 1)
        col = validate.integer("a pad's col", trigger[1], -MAX_GRID_SIDE, MAX_GRID_SIDE - 1)
        return row, col
    subject = "a trigger is a pad's (row, col), a button's name, or a note, which"  # "... must be a whole number"
    return validate.integer(subject, trigger, 0, 127)
