"""The MIDI ports that a show uses for clock and notes, as opposed to those of its controllers."""

from collections import defaultdict
from collections.abc import Callable, Container
from contextlib import ExitStack

from ..clock.base import ShowClock
from ..clock.midi_clock import MidiClock
from ..devices.events import Event
from ..devices.note_decoder import NoteDecoder
from ..midi.clock_in import ClockIn
from ..midi.clock_out import ClockOut
from ..midi.midi_in import MidiIn
from ..midi.midi_out import MidiOut
from ..midi.ports import Ports
from ..runtime.notices import Notices
from ..runtime.timing import Timer
from .settings import Settings


class MidiPorts:
    """A show's clock and note ports, in both directions. Each is there only if the settings name it."""

    def __init__(self, timer: Timer) -> None:
        self._timer = timer
        self.inputs: list[MidiIn] = []  # This includes `clock_in`, as notes and CCs may come in on that port too.
        self._decoders: defaultdict[MidiIn, NoteDecoder] = defaultdict(NoteDecoder)
        self.clock_in: ClockIn | None = None
        self.clock_out: ClockOut | None = None
        self.midi_out: MidiOut | None = None

    def open(
        self,
        settings: Settings,
        ports: Ports,
        clock: ShowClock,
        notices: Notices,
        get_layers: Callable[[], Container[object]],
    ) -> None:
        """Open the ports that the settings name. `get_layers` returns the layers that are playing."""
        if settings.clock and isinstance(clock, MidiClock):
            self.clock_in = ClockIn(ports, settings.clock, clock, notices)
            self.inputs.append(self.clock_in)
        if settings.midi_in and not (self.clock_in and self.clock_in.is_named_by(settings.midi_in)):
            self.inputs.append(MidiIn(ports, settings.midi_in))
        if settings.clock_out:
            self.clock_out = ClockOut(ports, settings.clock_out, clock, notices)
            if self.clock_in:
                self.clock_in.listeners.append(self.clock_out.observe)
        if settings.midi_out:
            self.midi_out = MidiOut(ports, settings.midi_out, clock, notices, get_layers)
            for port in self.inputs:
                port.is_feedback = self.midi_out.is_feedback

    @property
    def all(self) -> list[MidiIn | ClockOut | MidiOut]:
        return [port for port in (*self.inputs, self.clock_out, self.midi_out) if port]

    def poll(self, now: float) -> list[tuple[Event, float]]:
        """Return the notes and CCs that have come in, each with the time of its arrival."""
        events = []
        for port in self.inputs:
            decoder = self._decoders[port]
            events += [(event, now) for event in decoder.take_due(now)]
            for message, seconds in port.poll(now):
                events += [(event, seconds) for event in decoder.decode(message, now)]
        return events

    def get_send_delay(self, seconds: float) -> float:
        """Return how long to put off something that blocks all of Python for `seconds`, so that no output is late."""
        now = self._timer.now()
        delays = [port.get_send_delay(seconds, now) for port in (self.clock_out, self.midi_out) if port]
        return max(delays, default=0)

    def close_outputs(self) -> None:
        with ExitStack() as stack:  # It closes both, even if one fails.
            if self.clock_out:
                stack.callback(self.clock_out.close)
            if self.midi_out:
                stack.callback(self.midi_out.finish, self._timer.now(), self._timer.sleep)

    def close_inputs(self) -> None:
        for port in self.inputs:
            port.close()
