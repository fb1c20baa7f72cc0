"""The Launchpad community's light shows: MIDI files in which the note is the LED and the velocity a palette index."""

import math
from collections.abc import Sequence
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..files import PathLike
from .midi_file import read_notes

TICKS = 960
GRID = [[36 + 4 * (7 - row) + col % 4 + 32 * (col // 4) for col in range(8)] for row in range(8)]
EDGES = {"top": 28, "right": 100, "left": 108, "bottom": 116}  # the first of eight, from the left or the top
NAMED = {f"{edge}{n + 1}": first + n for edge, first in EDGES.items() for n in range(8)} | {"logo": 27}

_XY = {10 * (8 - row) + col + 1: GRID[row][col] for row in range(8) for col in range(8)} | {99: NAMED["logo"]}
for _edge, _first, _step in (("top", 91, 1), ("right", 89, -10), ("left", 80, -10), ("bottom", 1, 1)):
    _XY |= {_first + n * _step: EDGES[_edge] + n for n in range(8)}
LAYOUTS = {"drum": {note: note for note in range(128)}, "xy": _XY}  # from each one's notes to the drum rack's

Side = tuple[str, float, float]  # a side LED's name, x and y


class LightShow(NamedTuple):
    beats: list[float]  # when each state begins; the first, dark, is before all time
    states: NDArray[np.uint8]  # a palette index for each note, in each state
    length: float


def read_light_show(path: PathLike, mk2: bool = False, layout: str = "drum") -> LightShow:
    notes, length = read_notes(path)
    beats, state, states = [-math.inf], bytearray(128), bytearray()
    for beat, number, velocity in notes:
        if beat != beats[-1]:
            beats.append(beat)
            states += state
        if (note := LAYOUTS[layout].get(number)) is not None:
            on_top = mk2 and layout == "drum" and 0 <= note - EDGES["left"] < 8
            state[note - EDGES["left"] + EDGES["top"] if on_top else note] = velocity
    return LightShow(beats, np.frombuffer(states + state, np.uint8).reshape(-1, 128), length)


def write_light_show(
    stream: BinaryIO, beats: Sequence[float], length: float, indices: NDArray[np.uint8], notes: list[list[int]]
) -> None:
    """Save frames of one palette index per LED. Each LED sounds its `notes`."""
    import mido

    events, shown = [], np.zeros_like(indices[0])
    for beat, frame in zip([*beats, length], [*indices, np.zeros_like(shown)], strict=True):
        tick, changed = math.floor(beat * TICKS + 1e-6), np.flatnonzero(frame != shown)
        events += [(tick, "note_off", note, 0) for led in changed if shown[led] for note in notes[led]]
        events += [(tick, "note_on", note, int(frame[led])) for led in changed if frame[led] for note in notes[led]]
        shown = frame
    track, last = mido.MidiTrack(), 0
    for tick, kind, note, velocity in events:
        track.append(mido.Message(kind, note=note, velocity=velocity, time=tick - last))
        last = tick
    track.append(mido.MetaMessage("end_of_track", time=math.floor(length * TICKS + 1e-6) - last))
    mido.MidiFile(type=0, ticks_per_beat=TICKS, tracks=[track]).save(file=stream)


def notes_of(rows: int, cols: int, sides: Sequence[Side]) -> list[list[int]]:
    """The notes that fall on each LED. A smaller grid gathers several into one cell, and a wall spreads them."""
    notes = [
        [GRID[row][col] for row in own_rows for col in own_cols]
        for own_rows in _spread(rows)
        for own_cols in _spread(cols)
    ]
    taken = {name: [NAMED[name]] for name, _, _ in sides if name in NAMED}
    if not taken:  # a Launch Control: its side buttons stand in for the column on their side
        for n, (name, x, _) in enumerate(sorted(sides, key=lambda side: (side[2], side[1]))):
            taken[name] = [EDGES["left" if x < 0.5 else "right"] + n]
    return notes + [taken.get(name, []) for name, _, _ in sides]


def _spread(cells: int) -> list[list[int]]:
    """Which of a light show's eight rows or columns each of so many cells shows."""
    if cells > 8:
        return [[cell * 8 // cells] for cell in range(cells)]
    return [[line for line in range(8) if (2 * line + 1) * cells // 16 == cell] for cell in range(cells)]
