"""Passing the controllers' knobs, faders and buttons on to the MIDI output, by one map for every model."""

import math
from collections.abc import Callable, Sequence

from ..clock.beats import Instant
from ..connections.connection import QUICK_POLL, Connection
from ..devices.controls import ControlId, Controls
from ..devices.events import Event
from ..formats.light_show import GRID, NAMED
from ..midi.messages import ControlChange, to_velocity
from ..midi.midi_out import MidiOut
from ..midi.note_scheduler import Note
from .device_slot import DeviceSlot

FIRST_FADER_CC, FIRST_KNOB_CC = 5, 13
_OTHER_BUTTONS = ("up", "down", "left", "right", "play", "record", "solo", "mute", "arm", "device", "function", "shift")
SIDE_NOTES = NAMED | {f"track{n}": n - 1 for n in range(1, 9)} | {name: 12 + n for n, name in enumerate(_OTHER_BUTTONS)}


class Thru:
    """It reads the controllers on the output's thread, so no frame can hold a control up."""

    def __init__(
        self,
        output: MidiOut,
        slots: Sequence[DeviceSlot],
        connections: Sequence[Connection],
        controls: Controls,
        now: Callable[[], float],
    ) -> None:
        self._output, self._slots, self._connections, self._controls, self._now = (
            output,
            slots,
            connections,
            controls,
            now,
        )
        self._positions: dict[tuple[int, ControlId], float] = {}  # of encoders that tell only how far they turn

    def step(self, now: float) -> float:
        for connection in self._connections:
            connection.poll(now)
        return min(self._output.step(self._now()), now + QUICK_POLL)

    def forward(self, device_index: int, event: Event) -> None:
        channel, slot = device_index % 16, self._slots[device_index]
        if event.kind == "turn":
            first = FIRST_FADER_CC if event.row is None else FIRST_KNOB_CC + 8 * event.row
            self._output.pass_on(
                ControlChange(channel, first + (event.col or 0), round(127 * self._track_position(device_index, event)))
            )
        elif event.kind in ("press", "release"):
            velocity, now = to_velocity(event.value) * (event.kind == "press"), self._now()
            key = channel, _get_note_number(slot.rotate_event(event), slot)
            self._output.play(Note(key, velocity, Instant(now), Instant(math.inf)), now)

    def _track_position(self, device_index: int, event: Event) -> float:
        control = event.row, event.col or 0
        before = self._positions.get((device_index, control), self._controls.position(control))
        position = self._positions[device_index, control] = (
            min(max(before + event.delta, 0), 1) if event.delta else event.value
        )
        return position


def _get_note_number(event: Event, slot: DeviceSlot) -> int:
    if event.row is None or event.col is None:
        return SIDE_NOTES[event.name]
    return GRID[event.row - slot.surface.rows][event.col]  # counted from the bottom
