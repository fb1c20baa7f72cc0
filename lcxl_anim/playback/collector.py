"""Gathering one part's effects, and working out when it must next be drawn for its notes."""

from collections import deque
from collections.abc import Hashable

from ..art.rhythm import Hits
from ..clock.beats import Instant, count_spans
from ..frame.context import FrameContext
from ..frame.midi_requests import MidiRequest, NoteRequest
from ..midi.note_scheduler import Owner
from .buffer import FrameBuffer
from .effects import Effects, Release, plays_midi_on
from .part_schedule import KeyframePattern
from .parts import PartVersion

MIN_HIT_GAP = 0.004  # Hits that come closer together than this many seconds get no frames of their own.
MAX_FIRINGS = 1024  # How many different calls of `f.every` are remembered. The span may be on a knob.
SIXTEENTHS = Hits.every(0.25)
BEATS = Hits.every(1)


class EffectCollector:
    """Gathers the effects of one layer's frame on one canvas, until the frame is known to be whole."""

    def __init__(self, canvas_index: int) -> None:
        self.effects: list[Effects | Release] = []
        self._canvas_index = canvas_index
        # When `f.every` was true, with the MIDI of that frame. It outlives a runner, as a loop may restart a section.
        self._firings: dict[Hashable, deque[tuple[float, list[MidiRequest]]]] = {}

    def collect(self, buffer: FrameBuffer, owner: Owner, version: PartVersion, key: Hashable, is_late: bool) -> None:
        """Take what a sketch has asked for. A frame `is_late` if it follows a hit that the part was too slow for."""
        requests = buffer.midi_requests
        for each in (*version.ancestors, version):
            each.part.sends_midi |= bool(requests)
            each.part.needs_each_press = True
        if buffer.context.is_input:  # Rhythms, and CCs that are set in every frame, are no answers to the input.
            requests = [each for each in requests if _is_one_off(each) and not _is_repeated(each, buffer)]
        elif is_late:
            requests = [each for each in requests if not isinstance(each, NoteRequest)]
        self.effects.append(Effects(owner, version, key, buffer.context, buffer.show_changes, requests))

    def release(self, owner: Owner, version: PartVersion, context: FrameContext, instant: Instant) -> None:
        if plays_midi_on(self._canvas_index, version.part, context):
            self.effects.append(Release(owner, instant, context.show.now()))

    def is_due(self, version: PartVersion, buffer: FrameBuffer, beats: float) -> bool:
        """Answer a call of `f.every`."""
        context = buffer.context
        if not context.reaches(beats):
            return False
        if len(self._firings) > MAX_FIRINGS:
            self._firings.clear()
        seconds = context.get_instant(count_spans(context.beat, beats) * beats).seconds
        firings = self._firings.setdefault((version.part, beats, context.speed), deque(maxlen=8))
        for fired_at, requests in firings:
            if abs(fired_at - seconds) < (context.jump_window or 0) and requests is not buffer.midi_requests:
                # It was true at the end of the loop, which is this same downbeat. The jump took its notes back.
                buffer.midi_requests[:0] = filter(_is_one_off, requests)
                return False
        firings.append((seconds, buffer.midi_requests))
        return True


def get_note_keyframes(buffer: FrameBuffer, cost: float) -> list[KeyframePattern]:
    """Return where a function that sends MIDI must be drawn next. It takes `cost` seconds to draw."""
    context = buffer.context
    rhythms = [each.hits for each in buffer.midi_requests if isinstance(each, NoteRequest) and each.hits]
    # A sketch may also decide for itself when to send something, and that is most often on a sixteenth.
    sixteenth = 15 / context.bpm / context.speed
    rhythms.append(SIXTEENTHS if 2 * cost < sixteenth else BEATS)
    return [keyframe for hits in rhythms for keyframe in make_keyframes(hits, context)]


def make_keyframes(hits: Hits, context: FrameContext) -> list[KeyframePattern]:
    lap_seconds = hits.lap * 60 / context.bpm / context.speed
    return (
        [KeyframePattern(hits, context.origin, context.speed)] if lap_seconds >= MIN_HIT_GAP * len(hits.beats) else []
    )


def _is_one_off(request: MidiRequest) -> bool:
    return not isinstance(request, NoteRequest) or request.hits is None


def _is_repeated(request: MidiRequest, buffer: FrameBuffer) -> bool:
    return not isinstance(request, NoteRequest) and request in buffer.previous_requests
