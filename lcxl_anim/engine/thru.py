"""MIDI thru: forwarding the controllers' knobs, faders and buttons to the MIDI output, with one map for all models."""

import math
from collections.abc import Callable, Sequence

from ..clock.beats import Instant
from ..connections.connection import QUICK_POLL_INTERVAL, Connection
from ..devices.controls import ControlId, Controls
from ..devices.events import Event
from ..formats.light_show import GRID_NOTES, SIDE_LED_NOTES
from ..midi.messages import ControlChange, to_velocity
from ..midi.midi_out import MidiOut
from ..midi.note_scheduler import Note
from .device_slot import DeviceSlot

FIRST_FADER_CC = 5
FIRST_KNOB_CC = 13  # The knobs follow it row by row, eight to a row.
_OTHER_BUTTONS = ("up", "down", "left", "right", "play", "record", "solo", "mute", "arm", "device", "function", "shift")
# The note of each button outside the grid. A Launchpad's edges and logo have the same notes as in a light show file.
SIDE_NOTES = (
    SIDE_LED_NOTES
    | {f"track{index + 1}": index for index in range(8)}
    | {name: 12 + index for index, name in enumerate(_OTHER_BUTTONS)}
)


class Thru:
    """Forwards the controllers' events as CCs and notes, on one channel for each controller.

    It reads the controllers on the MIDI output's thread, so that a slow frame cannot delay a control.
    """

    def __init__(
        self,
        output: MidiOut,
        slots: Sequence[DeviceSlot],
        connections: Sequence[Connection],
        controls: Controls,
        now: Callable[[], float],
    ) -> None:
        self._output = output
        self._slots = slots
        self._connections = connections
        self._controls = controls
        self._now = now
        # By device index and control. Some encoders report only how far they have turned.
        self._positions: dict[tuple[int, ControlId], float] = {}

    def step(self, now: float) -> float:
        for connection in self._connections:
            connection.poll(now)
        return min(self._output.step(self._now()), now + QUICK_POLL_INTERVAL)

    def forward(self, device_index: int, event: Event) -> None:
        channel = device_index % 16
        if event.kind == "turn":
            value = round(127 * self._track_position(device_index, event))
            self._output.pass_on(ControlChange(channel, _get_cc_number(event), value))
        elif event.kind in ("press", "release"):
            slot = self._slots[device_index]
            key = channel, _get_note_number(slot.rotate_event(event), slot)
            velocity = to_velocity(event.value) if event.kind == "press" else 0
            now = self._now()
            self._output.play(Note(key, velocity, Instant(now), Instant(math.inf), is_from_press=True), now)

    def _track_position(self, device_index: int, event: Event) -> float:
        """Record and return the position of a knob or a fader after a turn, from 0 to 1."""
        control = event.row, event.col or 0
        if event.delta:
            before = self._positions.get((device_index, control), self._controls.get_position(control))
            position = min(max(before + event.delta, 0), 1)
        else:
            position = event.value
        self._positions[device_index, control] = position
        return position


def _get_cc_number(event: Event) -> int:
    first_in_row = FIRST_FADER_CC if event.row is None else FIRST_KNOB_CC + 8 * event.row
    return first_in_row + (event.col or 0)


def _get_note_number(event: Event, slot: DeviceSlot) -> int:
    if event.row is None or event.col is None:
        return SIDE_NOTES[event.name]
    return GRID_NOTES[event.row - slot.surface.rows][event.col]  # The negative index counts rows from the bottom.
