"""Deciding when to look for input between two frames.

An input cannot safely wake a thread (see `SharedInput`), so it is polled. Every poll costs some CPU, even if it finds
nothing. So the inputs are polled quickly only while something may arrive that must be answered at once.
"""

import math
from collections.abc import Sequence

from ..connections.connection import QUICK_POLL_INTERVAL, Connection
from .midi_ports import MidiPorts

PLAYING_TIME = 10.0  # Someone counts as playing for this many seconds after a press or a release.
CLOCK_POLL_INTERVAL = 0.004  # The seconds between polls of a running clock's port, while no pulse is due.


class Poller:
    """Says when the frame thread should next look at the inputs, and whether it has found anything there."""

    def __init__(self, midi_ports: MidiPorts, connections: Sequence[Connection]) -> None:
        self._midi_ports = midi_ports
        self._connections = connections
        self._playing_until = -math.inf

    def record_press(self, now: float) -> None:
        self._playing_until = now + PLAYING_TIME

    def get_next_poll(self, now: float) -> float:
        """Return when to look again. That is infinity if the next frame is soon enough."""
        ports = self._midi_ports
        quick = now + QUICK_POLL_INTERVAL
        if ports.midi_out or now < self._playing_until:  # With MIDI output, even the first press may play a note.
            return quick
        if ports.clock_in is None:
            return math.inf
        next_pulse = ports.clock_in.next_pulse_time
        if ports.clock_out or next_pulse == math.inf:  # A Start may come at any time, and may have to be passed on.
            return quick
        return min(max(next_pulse, quick), now + CLOCK_POLL_INTERVAL)

    def has_work(self, now: float) -> bool:
        """Return whether a poll must be followed by a whole step of the engine."""
        ports = self._midi_ports
        if ports.midi_out or (ports.clock_in and ports.clock_in.has_unread()):
            return True
        return now < self._playing_until and any(map(Connection.has_unread, self._connections))
