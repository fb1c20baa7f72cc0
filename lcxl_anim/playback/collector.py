"""Collecting a layer's effects, answering `f.every`, and working out when a part must be drawn for its notes."""

from collections import deque
from collections.abc import Hashable
from typing import NamedTuple

from ..art.rhythm import Hits
from ..clock.beats import Instant, count_spans
from ..frame.context import FrameContext
from ..frame.midi_requests import MidiRequest, NoteRequest
from ..midi.messages import ControlChange
from ..midi.note_scheduler import Owner
from .buffer import FrameBuffer
from .effects import Effects, Release, plays_midi_on
from .part_schedule import KeyframePattern
from .parts import Part, PartVersion

MIN_HIT_GAP = 0.004  # Hits that come closer together than this many seconds get no frames of their own.
# How many different calls of `f.every` are remembered. If its argument comes from a knob, each value is another call.
MAX_EVERY_CALLS = 1024
FIRINGS_PER_CALL = 8  # How many of its latest true answers are remembered for each. Frames are drawn a few ahead.
SIXTEENTHS = Hits.every(0.25)
BEATS = Hits.every(1)


class _Firing(NamedTuple):
    """A frame in which `f.every` was true."""

    seconds: float  # When the multiple that it reached is due.
    requests: list[MidiRequest]  # The frame's own list, which the sketch goes on to fill.


class EffectCollector:
    """Holds the effects of one layer's frame on one canvas, until every part has drawn without an error."""

    def __init__(self, canvas_index: int) -> None:
        self.effects: list[Effects | Release] = []
        self._canvas_index = canvas_index
        # The firings are kept here and not in a runner, because a loop may restart a section with a new runner.
        self._firings: dict[tuple[Part, float, float], deque[_Firing]] = {}

    def collect(self, buffer: FrameBuffer, owner: Owner, version: PartVersion, key: Hashable, is_late: bool) -> None:
        """Take what a sketch has asked for. A frame `is_late` if it follows a hit that the part was too slow for."""
        requests = buffer.midi_requests
        for each in (*version.ancestors, version):
            each.part.sends_midi |= bool(requests)
            each.part.needs_each_press = True  # The effect may come from a press, and two presses must act twice.
        if buffer.context.is_input:
            # An input frame keeps only what the press caused. The sketch asks for the rest in every frame anyway.
            requests = [each for each in requests if not _is_rhythm(each) and not _is_unchanged_cc(each, buffer)]
        elif is_late:
            requests = [each for each in requests if not isinstance(each, NoteRequest)]
        self.effects.append(Effects(owner, version, key, buffer.context, buffer.show_changes, requests))

    def release(self, owner: Owner, version: PartVersion, context: FrameContext, instant: Instant) -> None:
        if plays_midi_on(self._canvas_index, version.part, context):
            self.effects.append(Release(owner, instant, context.show.now()))

    def forget_firings(self, part: Part) -> None:
        self._firings = {key: firings for key, firings in self._firings.items() if key[0] is not part}

    def answer_every(self, version: PartVersion, buffer: FrameBuffer, beats: float) -> bool:
        """Return the result of `f.every(beats)`, which is true once for each multiple of `beats`.

        A loop needs care. Say that a DAW loops from beat 0 to beat 8:

        1. Frames are drawn ahead, so beat 8 is drawn. `f.every(4)` is true, and the sketch asks for a note.
        2. The DAW jumps back to beat 0. That cancels the note, which was waiting for beat 8.
        3. Beat 0 is drawn. To the listener it is the same downbeat, so `f.every(4)` must not be true a second time.
           But the note must still sound, so the requests of step 1 are added to this frame.
        """
        context = buffer.context
        if not context.reaches(beats):
            return False
        if len(self._firings) > MAX_EVERY_CALLS:
            self._firings.clear()
        seconds = context.get_instant(count_spans(context.beat, beats) * beats).seconds
        firings = self._firings.setdefault((version.part, beats, context.speed), deque(maxlen=FIRINGS_PER_CALL))
        for firing in firings:
            # Just after a jump, two times that are less than `jump_window` seconds apart are the same moment.
            is_same_moment = abs(firing.seconds - seconds) < (context.jump_window or 0)
            is_from_this_frame = firing.requests is buffer.midi_requests  # A sketch may call `f.every(4)` twice.
            if is_same_moment and not is_from_this_frame:
                buffer.midi_requests[:0] = [each for each in firing.requests if not _is_rhythm(each)]
                return False
        firings.append(_Firing(seconds, buffer.midi_requests))
        return True


def get_note_keyframes(buffer: FrameBuffer, cost: float) -> list[KeyframePattern]:
    """Return where a function that sends MIDI must be drawn next. It takes `cost` seconds to draw."""
    context = buffer.context
    rhythms = [each.hits for each in buffer.midi_requests if isinstance(each, NoteRequest) and each.hits]
    # A sketch may also decide for itself when to send something, and that is most often on a sixteenth.
    # If drawing it that often would take over half of the time, it is drawn on the beats instead.
    sixteenth_seconds = 60 / 4 / context.bpm / context.speed
    rhythms.append(SIXTEENTHS if cost < sixteenth_seconds / 2 else BEATS)
    return [keyframe for hits in rhythms for keyframe in make_keyframes(hits, context)]


def make_keyframes(hits: Hits, context: FrameContext) -> list[KeyframePattern]:
    lap_seconds = hits.lap * 60 / context.bpm / context.speed
    if lap_seconds < MIN_HIT_GAP * len(hits.beats):
        return []
    return [KeyframePattern(hits, context.origin, context.speed)]


def _is_rhythm(request: MidiRequest) -> bool:
    return isinstance(request, NoteRequest) and request.hits is not None


def _is_unchanged_cc(request: MidiRequest, buffer: FrameBuffer) -> bool:
    return isinstance(request, ControlChange) and request in buffer.previous_requests
