"""Applying what sketches do to the outside: notes, CCs, and changes to the show.

Every canvas draws a part for itself, so each effect is asked for several times, but it must happen once:

- An answer to a press is taken from the first canvas that gives it. The pressed controller's is drawn first.
- Everything else is taken from the part's leader, which is the first canvas on which it had that kind of effect.
"""

from collections.abc import Hashable
from typing import NamedTuple

from ..clock.beats import Instant
from ..frame.context import FrameContext
from ..frame.midi_requests import MidiRequest, NoteRequest
from ..frame.show_controls import ShowChange
from ..midi.midi_out import MidiOut
from ..midi.note_scheduler import Owner
from .note_timing import HITS_LEFT_OUT, schedule_request
from .parts import Part, PartVersion
from .services import Services

MIDI = "midi"  # The subject of all notes and CCs. Those of a `ShowChange` are "tempo", "blackout" and so on.
NO_MIDI_OUT = "The notes and CCs go nowhere. To hear them, give --midi-out, or Show(midi_out=...)."


class Effects(NamedTuple):
    """What one part asked for in one frame. It is applied when every part around it has drawn without an error."""

    owner: Owner
    version: PartVersion
    run_key: Hashable
    context: FrameContext
    show_changes: list[ShowChange]
    midi_requests: list[MidiRequest]

    def apply(self, canvas: int, services: Services) -> None:
        if services.notices is None:
            return  # A render has no outside.
        for change in self.show_changes:
            if self._claim(change.subject, canvas):
                try:
                    change.apply()
                except ValueError as refusal:  # A followed clock refuses a new tempo, but the sketch should play on.
                    services.advise(self.version, str(refusal))
        if self.midi_requests and services.midi_out:
            self._send_midi(canvas, services, services.midi_out)
        elif self.midi_requests:
            services.notices.say_once(NO_MIDI_OUT, self.version.layer_version.destination)

    def _send_midi(self, canvas: int, services: Services, output: MidiOut) -> None:
        requests = self.midi_requests
        if not self._claim(MIDI, canvas):
            # Side by side, a second player's notes count too. The scheduler drops those that both controllers play.
            is_second_player = self.context.has_own_input and not self.context.input_claims
            requests = [each for each in requests if isinstance(each, NoteRequest) and is_second_player]
        for request in requests:
            try:
                if not schedule_request(output, request, self.context, self.owner):
                    services.advise(self.version, HITS_LEFT_OUT)
            except ValueError as refusal:
                services.advise(self.version, str(refusal))

    def _claim(self, subject: str, canvas: int) -> bool:
        """Return whether this canvas's effects on a subject are the ones that count."""
        part = self.version.part
        key = part, self.run_key, subject
        if any(input_claims.get(key, canvas) != canvas for input_claims in self.context.input_claims):
            return False
        if (
            not self.context.is_input
            and part.leaders.setdefault((subject, self.context.only_device_index), canvas) != canvas
        ):
            return False
        for input_claims in self.context.input_claims:
            input_claims[key] = canvas
        return True


class Release(NamedTuple):
    """The end of a part, or of one version of it. Its pedals are lifted, and its later notes are taken back."""

    owner: Owner
    instant: Instant
    now: float

    def apply(self, canvas: int, services: Services) -> None:
        if services.midi_out:
            services.midi_out.release(self.owner, self.instant, self.now)


def plays_midi_on(canvas: int, part: Part, context: FrameContext) -> bool:
    """Return whether a part's notes are taken from this canvas, or would be."""
    return context.has_own_input or part.leaders.get((MIDI, context.only_device_index), canvas) == canvas
