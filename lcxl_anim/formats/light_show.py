"""The Launchpad community's light shows: MIDI files in which the note is the LED and the velocity a palette index.

Notes are numbered as in the drum rack layout, and those of any other layout are translated to it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from .midi_file import NoteEvents

TICKS_PER_BEAT = 960  # In the files that are written.

# The note of each pad, by row from the top and by column.
GRID_NOTES = [[36 + 4 * (7 - row) + col % 4 + 32 * (col // 4) for col in range(8)] for row in range(8)]
# The first of the eight notes along each edge, which count from the left or from the top.
EDGES = {"top": 28, "right": 100, "left": 108, "bottom": 116}
MK2_TOP_CC = 104  # The first of the CCs of the top row on the Launchpad MK2.
# The note of each side LED, by its name.
SIDE_LED_NOTES = {f"{edge}{index + 1}": first + index for edge, first in EDGES.items() for index in range(8)} | {
    "logo": 27
}


def _make_xy_layout() -> dict[int, int]:
    """Return the layout in which a note is 10 x row + column, counted from the bottom left."""
    layout = {10 * (8 - row) + col + 1: GRID_NOTES[row][col] for row in range(8) for col in range(8)}
    layout[99] = SIDE_LED_NOTES["logo"]
    for edge, first, step in (("top", 91, 1), ("right", 89, -10), ("left", 80, -10), ("bottom", 1, 1)):
        for index in range(8):
            layout[first + index * step] = EDGES[edge] + index
    return layout


# Each layout maps its notes to those of the drum rack.
LAYOUTS = {"drum": {note: note for note in range(128)}, "xy": _make_xy_layout()}

_LED_NOTES = list(LAYOUTS["xy"].values())
_KEY_STRIDE = 1 << 55  # More ticks than a file can hold. An event's sort key is its note times this, plus its tick.
_FIRST_KEYS = np.arange(128, dtype=np.int64) * _KEY_STRIDE

SideLed = tuple[str, float, float]  # Its name, x and y.


class LightShow:
    """The notes of a light show, arranged for looking up any position.

    The events are sorted by note and then by time, so that one binary search finds the state of all 128 notes.
    """

    def __init__(self, notes: NoteEvents, mk2: bool, layout: str) -> None:
        drum_notes = np.array([_to_drum_note(number, mk2, layout) for number in range(128)], np.uint8)
        numbers = drum_notes[notes.numbers]
        is_unmapped = ~np.isin(numbers[notes.velocities > 0], _LED_NOTES)
        # The fraction that falls on no LED.
        self.unmapped_fraction = float(is_unmapped.mean()) if is_unmapped.size else 0.0
        self.length = notes.length  # In beats.
        self._ticks_per_beat = notes.ticks_per_beat

        # Every note gets a note-off before the start, so that a search never lands on another note's events.
        numbers = np.append(np.arange(128, dtype=np.uint8), numbers)
        ticks = np.append([-1] * 128, notes.ticks)
        velocities = np.append(np.zeros(128, np.uint8), notes.velocities)
        order = np.argsort(numbers, kind="stable")
        self._keys = (numbers.astype(np.int64) * _KEY_STRIDE + ticks)[order]
        self._velocities = velocities[order]
        self._held_velocities = _find_held_velocities(self._velocities, numbers[order])
        note_on_indices = np.where(self._velocities > 0, np.arange(len(order), dtype=np.int32), 0)
        self._latest_note_ons = np.maximum.accumulate(note_on_indices)

    def get_held(self, beat: float) -> NDArray[np.uint8]:
        """Return the velocity of each of the 128 notes at `beat`, or 0 if it is not held."""
        return self._held_velocities.take(self._find_latest_events(beat))

    def get_struck(self, after: float, until: float) -> NDArray[np.uint8]:
        """Return the velocity of each note that starts between two positions, however short it is, or else 0."""
        note_ons = self._latest_note_ons[self._find_latest_events(until)]
        velocities = self._velocities.take(note_ons)
        velocities[note_ons <= self._find_latest_events(after)] = 0
        return velocities

    def _find_latest_events(self, beat: float) -> NDArray[np.intp]:
        """Return the index of each note's last event at or before `beat`."""
        tick = max(math.floor(min(beat, self.length) * self._ticks_per_beat + 1e-6), -1)
        return np.asarray(self._keys.searchsorted(_FIRST_KEYS + tick, "right") - 1)


def map_notes(mk2: bool, layout: str) -> dict[int, int]:
    """Return the drum rack's note for each note of a layout."""
    return {number: _to_drum_note(number, mk2, layout) for number in LAYOUTS[layout]}


def map_edge_ccs(mk2: bool, layout: str) -> dict[int, int]:
    """Return the drum rack's note for each CC that lights a button on a Launchpad's edge.

    The drum layout has none, except on the MK2, so that a keyboard's ordinary CCs light nothing.
    """
    ccs = {}
    if layout == "xy":
        ccs = {number: note for number, note in LAYOUTS["xy"].items() if note in SIDE_LED_NOTES.values()}
    if layout == "xy" or mk2:
        ccs |= {MK2_TOP_CC + index: EDGES["top"] + index for index in range(8)}
    return ccs


def _to_drum_note(number: int, mk2: bool, layout: str) -> int:
    note = LAYOUTS[layout].get(number, 0)
    index_on_left = note - EDGES["left"]
    if mk2 and layout == "drum" and 0 <= index_on_left < 8:  # Files for the MK2 use these notes for the top row.
        return EDGES["top"] + index_on_left
    return note


def _find_held_velocities(velocities: NDArray[np.uint8], numbers: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return the velocity that is held after each event.

    Where two notes of one number overlap, the older one's note-off leaves the newer one lit. But a note that is struck
    twice may have only one note-off, so it stays lit only if another note-off is still to come.
    """
    held = velocities.copy()
    is_note_on = velocities > 0
    overlapping_numbers = np.unique(numbers[1:][is_note_on[1:] & is_note_on[:-1]])
    for number in overlapping_numbers:
        events = np.flatnonzero(numbers == number).tolist()
        spare_counts = _count_spare_note_offs(is_note_on[events].tolist())
        held_count = 0
        for event, spare_count in zip(events, spare_counts, strict=True):
            if is_note_on[event]:
                held_count += 1
            elif held_count > 1 and spare_count:
                held_count -= 1
                held[event] = held[event - 1]
            else:
                held_count = 0
    return held


def _count_spare_note_offs(are_note_ons: list[bool]) -> list[int]:
    """Return, for each event of one note, how many later note-offs are not needed by a later note-on."""
    counts = []
    count = 0
    for is_note_on in reversed(are_note_ons):
        counts.append(count)
        count = max(count - 1, 0) if is_note_on else count + 1
    return counts[::-1]


def write_light_show(
    stream: BinaryIO, beats: Sequence[float], length: float, indices: NDArray[np.uint8], led_notes: list[list[int]]
) -> None:
    """Write frames as a MIDI file that is `length` beats long.

    For each frame, `beats` has its position and `indices` has a palette index for each LED. Each LED plays its entry
    of `led_notes`.
    """
    import mido

    def generate_messages() -> Iterator[object]:
        dark = np.zeros_like(indices[0])
        previous = dark
        previous_tick = 0
        for beat, frame in zip([*beats, length], [*indices, dark], strict=True):
            tick = math.floor(beat * TICKS_PER_BEAT + 1e-6)
            changed = np.flatnonzero(frame != previous)
            offs = [("note_off", note, 0) for led in changed if previous[led] for note in led_notes[led]]
            ons = [("note_on", note, int(frame[led])) for led in changed if frame[led] for note in led_notes[led]]
            for kind, note, velocity in offs + ons:
                yield mido.Message(kind, skip_checks=True, note=note, velocity=velocity, time=tick - previous_tick)
                previous_tick = tick
            previous = frame
        yield mido.MetaMessage("end_of_track", time=tick - previous_tick)

    mido.MidiFile(type=0, ticks_per_beat=TICKS_PER_BEAT, tracks=[generate_messages()]).save(file=stream)


def map_leds_to_notes(rows: int, cols: int, sides: Sequence[SideLed]) -> list[list[int]]:
    """Return the notes that fall on each LED: first those of the grid, and then those of the side LEDs.

    On a grid smaller than 8 by 8, several notes share a cell. On a wall, one note covers several cells.
    """
    grid_notes = [
        [GRID_NOTES[row][col] for row in cell_rows for col in cell_cols]
        for cell_rows in _map_cells_to_lines(rows)
        for cell_cols in _map_cells_to_lines(cols)
    ]
    side_notes = {name: [SIDE_LED_NOTES[name]] for name, _, _ in sides if name in SIDE_LED_NOTES}
    if not side_notes:  # On a Launch Control, the side buttons stand in for the column on their side.
        from_top = sorted(sides, key=lambda side: (side[2], side[1]))
        for index, (name, x, _) in enumerate(from_top):
            edge = "left" if x < 0.5 else "right"
            side_notes[name] = [EDGES[edge] + index]
    return grid_notes + [side_notes.get(name, []) for name, _, _ in sides]


def _map_cells_to_lines(cell_count: int) -> list[list[int]]:
    """Return, for each cell along one axis, which of a light show's eight rows or columns it shows."""
    if cell_count > 8:
        return [[cell * 8 // cell_count] for cell in range(cell_count)]
    # Each line goes to the cell that its centre falls in.
    return [[line for line in range(8) if (2 * line + 1) * cell_count // 16 == cell] for cell in range(cell_count)]
