"""A show's ports besides its controllers': clock and notes, in and out."""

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
    def __init__(self, timer: Timer) -> None:
        self._timer = timer
        self.inputs: list[MidiIn] = []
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
        layers: Callable[[], Container[object]],
    ) -> None:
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
            self.midi_out = MidiOut(ports, settings.midi_out, clock, notices, layers)
            for each in self.inputs:
                each.is_feedback = self.midi_out.is_feedback

    @property
    def all(self) -> list[MidiIn | ClockOut | MidiOut]:
        return [port for port in (*self.inputs, self.clock_out, self.midi_out) if port]

    def poll(self, now: float) -> list[tuple[Event, float]]:
        """Return the notes and CCs that have come in, each with the time of its arrival."""
        events = []
        for port in self.inputs:
            decoder = self._decoders[port]
            events += [(event, now) for event in decoder.due(now)]
            for message, seconds in port.poll(now):
                events += [(event, seconds) for event in decoder.decode(message, now)]
        return events

    def get_send_delay(self, seconds: float) -> float:
        """How long to put off something that stops all of Python for some seconds."""
        now = self._timer.now()
        return max([out.get_send_delay(seconds, now) for out in (self.clock_out, self.midi_out) if out], default=0)

    def close_outputs(self) -> None:
        with ExitStack() as each:
            if self.clock_out:
                each.callback(self.clock_out.close)
            if self.midi_out:
                each.callback(self.midi_out.finish, self._timer.now(), self._timer.sleep)

    def close_inputs(self) -> None:
        for each in self.inputs:
            each.close()
