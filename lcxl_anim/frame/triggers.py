"""Triggers: the pads, side buttons and incoming notes that `f.pressed`, `launch` and `scenes` respond to."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple, Protocol
from weakref import WeakKeyDictionary

from ..devices.controls import Cell
from ..devices.events import Event
from ..devices.surface import MAX_GRID_CELLS, SIDE_NAMES, Surface
from ..util import validate
from ..util.wording import suggest

Trigger = Cell | str | int  # A pad's (row, col), a side button's name, `ANY_PAD`, or a note's number.
ANY_PAD = "pad"
Pad = tuple[Cell, Surface]  # A cell, and the grid that it is counted on.
PadMove = Callable[[Cell, Surface], Pad | None]  # It says where a transform puts a pad, or that it leaves it out.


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
    only_device_index: int | None  # The index of the one controller that receives it, if the others do not.
    event: Event  # As a sketch on this canvas receives it.
    source: tuple[Trigger, Surface]  # The `trigger` and the `surface` before any transform moved them.

    @property
    def names(self) -> list[Trigger]:
        """Every way of writing this event's trigger."""
        return get_aliases(self.trigger, self.surface)


class Listener(Protocol):
    """The runner of a `scenes` or a `launch`."""

    canvas_index: int
    is_playing: bool
    is_fading: bool


class NamedPads:
    """The pads that some `scenes` or `launch` of a show has named. The trigger "pad" leaves those alone.

    Each of them enters its pads here in every frame. So the answer is there when a press comes, in whatever order they
    are drawn.
    """

    def __init__(self) -> None:
        self._entries: WeakKeyDictionary[Listener, tuple[Collection[Trigger], Sequence[PadMove]]] = WeakKeyDictionary()

    def enter(self, listener: Listener, triggers: Collection[Trigger], pad_moves: Sequence[PadMove]) -> None:
        self._entries[listener] = triggers, pad_moves

    def has(self, event: TriggerEvent, canvas_index: int) -> bool:
        cell, surface = event.source
        for listener, (triggers, pad_moves) in list(self._entries.items()):
            is_listening = listener.is_playing and not listener.is_fading and listener.canvas_index == canvas_index
            pad = (cell, surface) if is_listening and isinstance(cell, tuple) else None
            for move in pad_moves:
                pad = pad and move(*pad)
            if pad and any(name in triggers for name in get_aliases(*pad) if name != ANY_PAD):
                return True
        return False


def get_trigger(event: Event) -> Trigger | None:
    """Return the trigger that an event presses or releases, or None for other kinds of event."""
    if event.kind in ("note", "note_off"):
        return event.number
    if event.kind in ("press", "release"):
        return event.name if event.row is None or event.col is None else (event.row, event.col)
    return None


def get_aliases(trigger: Trigger, surface: Surface) -> list[Trigger]:
    """Return every way of writing a trigger, the most exact first. Rows and columns count from either end."""
    if not isinstance(trigger, tuple):
        return [trigger]
    row, col = trigger
    return [*((r, c) for r in (row, row - surface.rows) for c in (col, col - surface.cols)), ANY_PAD]


def check_trigger(trigger: Any) -> Trigger:
    """Return a user's trigger in its standard form, or raise ValueError."""
    if isinstance(trigger, str):
        if trigger not in SIDE_NAMES and trigger != ANY_PAD:
            kinds = "a trigger is a pad's (row, col), 'pad', a note's number, or a side button's name such as 'up'"
            raise ValueError(f"unknown button {trigger!r}{suggest(trigger, [*SIDE_NAMES, ANY_PAD])}; {kinds}")
        return trigger
    if isinstance(trigger, tuple | list) and len(trigger) == 2:
        row = validate.integer("a pad's row", trigger[0], -MAX_GRID_CELLS, MAX_GRID_CELLS - 1)
        col = validate.integer("a pad's col", trigger[1], -MAX_GRID_CELLS, MAX_GRID_CELLS - 1)
        return row, col
    subject = "a trigger is a pad's (row, col), a button's name, or a note, which"  # "... must be a whole number"
    return validate.integer(subject, trigger, 0, 127)
