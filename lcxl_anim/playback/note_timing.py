"""Turning what a sketch asked for in its own beats into messages with times."""

from ..clock.base import PULSES_PER_BEAT
from ..clock.beats import Instant
from ..frame.context import FrameContext
from ..frame.midi_requests import MidiRequest
from ..midi.messages import ControlChange, RawMessage, to_velocity
from ..midi.midi_out import MidiOut
from ..midi.note_scheduler import MAX_LATE, Note, Owner, TimedChange, TimedMessage

NEAR_HIT = 1 / PULSES_PER_BEAT  # A frame that is up to this many beats after a hit still has that hit's pitch.
HITS_LEFT_OUT = "it cannot be drawn in time for every hit, so some of its notes are left out"


def schedule_request(output: MidiOut, request: MidiRequest, context: FrameContext, owner: Owner) -> bool:
    """Hand a request of `f.note`, `f.cc` or `f.send` to the output. Return False if a note came too late to play."""
    now = context.show.now()
    # The output watches replies to incoming MIDI, because they would feed back if its port loops to the input.
    is_reply_to_midi = any(event.name == "midi" for event in context.events)
    start = context.instant
    # A slow part gets the presses from its skipped frames in a clock frame, whose own time may have passed by then.
    has_late_presses = bool(context.input_claims) and start.seconds < now
    if context.is_input or has_late_presses:
        start = Instant(now)  # An answer to a press leaves at once.
    if isinstance(request, ControlChange):
        output.change(TimedChange(request, start, owner, is_reply_to_midi), now)
        return True
    if isinstance(request, RawMessage):
        output.send_raw(TimedMessage(request.data, start, owner, is_reply_to_midi), now)
        return True
    level = request.level
    is_complete = True
    if request.hits:
        hits_so_far = request.hits.count_up_to(context.beat)
        hits_in_frame = hits_so_far - request.hits.count_up_to(context.since)
        if hits_in_frame <= 0 or not level or not request.numbers:
            return True
        # The sketch worked out its pitch for `f.beat`, so only a hit at that position may be played with it.
        beat, hit_level = request.hits.get_hit(hits_so_far - 1)
        if context.beat - beat > NEAR_HIT:
            return False
        start = context.get_instant(beat)
        level *= min(hit_level, 1)
        is_complete = hits_in_frame == 1
    if level and start.seconds < now - MAX_LATE:
        return False
    end = start.plus(request.beats / context.speed, context.bpm)
    for number in request.numbers:
        note = Note(
            (request.channel, number), to_velocity(level), start, end, owner, is_reply_to_midi, context.is_input
        )
        output.play(note, now)
    return is_complete
