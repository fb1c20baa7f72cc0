"""Applying what sketches do to the outside: notes, CCs, and changes to the show.

Every canvas draws a part for itself, so each effect is asked for several times, but it must happen once. So one
canvas *claims* each subject, such as the MIDI or the tempo, and the requests of the other canvases are dropped:

- A part's response to a press is claimed by the first canvas that makes one. The pressed controller's is drawn first.
- Everything else is claimed by the part's leader: the first canvas on which it ever had an effect on that subject.
"""

from collections.abc import Hashable
from typing import NamedTuple

from ..clock.beats import Instant
from ..frame.context import FrameContext
from ..frame.midi_requests import MidiRequest, NoteRequest
from ..frame.show_controls import SCENE, ShowChange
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
        notices = services.notices
        if notices is None:
            # This is a render and not a live show, so there is no clock to change and no port to send to.
            for change in self.show_changes:
                if change.subject == SCENE:
                    change.apply()
            return
        for change in self.show_changes:
            if self._claim(change.subject, canvas):
                try:
                    change.apply()
                except ValueError as refusal:  # A followed clock refuses a new tempo, but the sketch should play on.
                    services.advise(self.version, str(refusal))
        if self.midi_requests and services.midi_out:
            self._send_midi(canvas, services, services.midi_out)
        elif self.midi_requests:
            notices.say_once(NO_MIDI_OUT, self.version.layer_version.destination)

    def _send_midi(self, canvas: int, services: Services, output: MidiOut) -> None:
        requests = self.midi_requests
        if not self._claim(MIDI, canvas):
            requests = self._get_extra_notes()
        for request in requests:
            try:
                if not schedule_request(output, request, self.context, self.owner):
                    services.advise(self.version, HITS_LEFT_OUT)
            except ValueError as refusal:
                services.advise(self.version, str(refusal))

    def _get_extra_notes(self) -> list[MidiRequest]:
        """Return the requests that count even though another canvas has claimed the MIDI.

        With `side_by_side`, each controller has its own pads, so a second musician can hold down rhythms that the
        leader does not play. The scheduler drops the notes that both play. CCs are left to the leader, because two
        values for one CC would fight.
        """
        has_press = bool(self.context.input_claims)
        if has_press or not self.context.has_own_input:
            return []
        return [each for each in self.midi_requests if isinstance(each, NoteRequest)]

    def _claim(self, subject: str, canvas: int) -> bool:
        """Try to claim a subject for a canvas, and return whether that worked."""
        key = self.version.part, self.run_key, subject
        presses = self.context.input_claims
        if any(claims.get(key, canvas) != canvas for claims in presses):
            return False  # Another canvas has already responded to a press in this frame.
        if not self.context.is_input and self._elect_leader(subject, canvas) != canvas:
            return False
        for claims in presses:
            claims[key] = canvas
        return True

    def _elect_leader(self, subject: str, canvas: int) -> int:
        """Return the leader for a subject, making this canvas the leader if there is none.

        A part that only one controller draws has a leader of its own there.
        """
        return self.version.part.leaders.setdefault((subject, self.context.only_device_index), canvas)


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
