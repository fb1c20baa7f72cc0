"""Input events, which tell sketches what the player has done."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Event:
    """One thing that happened on a controller or on a MIDI input. `f.events` lists them.

        def sketch(f):
            for event in f.events:
                if event.kind == "press" and event.name == "pad":
                    f.grid[event.row, event.col] = 1

    `kind` is "press", "release", "turn", "touch", "untouch", "note", "note_off" or "cc".
    `name` is "pad", "knob", "fader", a side button's name, or "midi".
    `row` and `col` say which pad, knob or fader it was.
    `x` and `y` say where a button is, on the scale of `f.x` and `f.y`.
    `value` is a position, a velocity or a CC's value, in 0..1. `delta` is how far a turn went.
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
