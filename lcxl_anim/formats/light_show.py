"""The Launchpad community's light shows: MIDI files in which the note is the LED and the velocity a palette index."""

import math
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from .midi_file import NoteEvents

TICKS_PER_BEAT = 960
GRID = [[36 + 4 * (7 - row) + col % 4 + 32 * (col // 4) for col in range(8)] for row in range(8)]
EDGES = {"top": 28, "right": 100, "left": 108, "bottom": 116}  # the first of eight, from the left or the top
NAMED = {f"{edge}{n + 1}": first + n for edge, first in EDGES.items() for n in range(8)} | {"logo": 27}

_XY = {10 * (8 - row) + col + 1: GRID[row][col] for row in range(8) for col in range(8)} | {99: NAMED["logo"]}
for _edge, _first, _step in (("top", 91, 1), ("right", 89, -10), ("left", 80, -10), ("bottom", 1, 1)):
    _XY |= {_first + n * _step: EDGES[_edge] + n for n in range(8)}
LAYOUTS = {"drum": {note: note for note in range(128)}, "xy": _XY}  # from each one's notes to the drum rack's

_LED_NOTES = list(_XY.values())
_KEY_STRIDE = 1 << 55  # more ticks than a file can hold
_FIRST_KEYS = np.arange(128, dtype=np.int64) * _KEY_STRIDE

SideLed = tuple[str, float, float]  # a side LED's name, x and y


class LightShow:
    """Each note's events are kept together, in order of time, so that one search finds the state of all."""

    def __init__(self, notes: NoteEvents, mk2: bool, layout: str) -> None:
        table = np.array([_to_drum_note(number, mk2, layout) for number in range(128)], np.uint8)
        numbers, is_start = table[notes.numbers], notes.velocities > 0
        self.lost = float(np.mean(~np.isin(numbers[is_start], _LED_NOTES))) if is_start.any() else 0.0  # a share
        self.length, self._per_beat = notes.length, notes.ticks_per_beat
        # Each note begins with an end, so that a search never lands on another's events.
        numbers = np.append(np.arange(128, dtype=np.uint8), numbers)
        order = np.argsort(numbers, kind="stable")
        self._keys = (numbers.astype(np.int64) * _KEY_STRIDE + np.append([-1] * 128, notes.ticks))[order]
        self._velocities = np.append(np.zeros(128, np.uint8), notes.velocities)[order]
        self._held = _held(self._velocities, numbers[order])
        self._starts = np.maximum.accumulate(np.arange(len(order), dtype=np.int32) * (self._velocities > 0))

    def at(self, beat: float) -> NDArray[np.uint8]:
        """The velocity of each note that sounds."""
        return self._held.take(self._find_latest_events(beat))

    def struck(self, after: float, until: float) -> NDArray[np.uint8]:
        """The same of each that starts between two positions, however short it is."""
        starts = self._starts[self._find_latest_events(until)]
        return self._velocities.take(starts) * (starts > self._find_latest_events(after))

    def _find_latest_events(self, beat: float) -> NDArray[np.intp]:
        tick = max(math.floor(min(beat, self.length) * self._per_beat + 1e-6), -1)
        return np.asarray(self._keys.searchsorted(_FIRST_KEYS + tick, "right") - 1)


def _to_drum_note(number: int, mk2: bool, layout: str) -> int:
    note = LAYOUTS[layout].get(number, 0)
    return note - EDGES["left"] + EDGES["top"] if mk2 and layout == "drum" and 0 <= note - EDGES["left"] < 8 else note


def _held(velocities: NDArray[np.uint8], numbers: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The velocity after each event. Where two notes overlap, the older one's end leaves the newer one lit.

    But a note that is struck twice may have only one end, so that holds only if another end is on its way.
    """
    held, is_start = velocities.copy(), velocities > 0
    for number in np.unique(numbers[1:][is_start[1:] & is_start[:-1]]):
        events, spare_ends, sounding = np.flatnonzero(numbers == number).tolist(), [0], 0
        for event in reversed(events):
            spare_ends.append(max(spare_ends[-1] + (-1 if is_start[event] else 1), 0))
        for event, spare in zip(events, reversed(spare_ends[:-1]), strict=True):
            sounding = sounding + 1 if is_start[event] else max(sounding - 1, 0) * (spare > 0)
            if sounding and not is_start[event]:
                held[event] = held[event - 1]
    return held


def write_light_show(
    stream: BinaryIO, beats: Sequence[float], length: float, indices: NDArray[np.uint8], notes: list[list[int]]
) -> None:
    """Save frames of one palette index per LED. Each LED sounds its `notes`."""
    import mido

    def track() -> Iterator[object]:
        shown, last = np.zeros_like(indices[0]), 0
        for beat, frame in zip([*beats, length], [*indices, np.zeros_like(shown)], strict=True):
            tick, changed = math.floor(beat * TICKS_PER_BEAT + 1e-6), np.flatnonzero(frame != shown)
            events = [("note_off", note, 0) for led in changed if shown[led] for note in notes[led]]
            events += [("note_on", note, int(frame[led])) for led in changed if frame[led] for note in notes[led]]
            for kind, note, velocity in events:
                yield mido.Message(kind, skip_checks=True, note=note, velocity=velocity, time=tick - last)
                last = tick
            shown = frame
        yield mido.MetaMessage("end_of_track", time=tick - last)

    mido.MidiFile(type=0, ticks_per_beat=TICKS_PER_BEAT, tracks=[track()]).save(file=stream)


def map_leds_to_notes(rows: int, cols: int, sides: Sequence[SideLed]) -> list[list[int]]:
    """The notes that fall on each LED. A smaller grid gathers several into one cell, and a wall spreads them."""
    notes = [
        [GRID[row][col] for row in own_rows for col in own_cols]
        for own_rows in _map_cells_to_lines(rows)
        for own_cols in _map_cells_to_lines(cols)
    ]
    taken = {name: [NAMED[name]] for name, _, _ in sides if name in NAMED}
    if not taken:  # a Launch Control: its side buttons stand in for the column on their side
        for n, (name, x, _) in enumerate(sorted(sides, key=lambda side: (side[2], side[1]))):
            taken[name] = [EDGES["left" if x < 0.5 else "right"] + n]
    return notes + [taken.get(name, []) for name, _, _ in sides]


def _map_cells_to_lines(cells: int) -> list[list[int]]:
    """Which of a light show's eight rows or columns each of so many cells shows."""
    if cells > 8:
        return [[cell * 8 // cells] for cell in range(cells)]
    return [[line for line in range(8) if (2 * line + 1) * cells // 16 == cell] for cell in range(cells)]
