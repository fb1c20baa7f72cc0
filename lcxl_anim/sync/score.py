"""One frame's notes, from the beats of its parts to the show's own time."""

from collections.abc import Hashable
from functools import partial

from ..desk import Deed
from ..moment import Moment
from ..phrase import Change, Phrase, velocity_of
from .midi_out import MidiOut
from .voices import Instant, Note

MOST_HITS = 16  # of one rhythm in one frame. There are more only after a stall, and those are too late


class FrameScore:
    def __init__(self, output: MidiOut, at: Instant, to_the_beat: float, own_pads: int | None) -> None:
        """The frame is `at` an instant. `own_pads` is a controller's place, if it has presses that no other hears."""
        self._output, self._at, self._own_pads = output, at, own_pads
        self.next_cue = to_the_beat  # beats until the next place at which a note may start

    def expect(self, beats: float) -> None:
        if 0 < beats < self.next_cue:
            self.next_cue = beats

    def deed_for(self, sound: Phrase | Change, moment: Moment, layer: object, part: Hashable) -> Deed:
        is_an_answer = any(event.name == "midi" for event in moment.events)
        if isinstance(sound, Change):
            change = partial(self._output.change, sound, moment.master.now(), is_an_answer, layer, part)
            return Deed(f"cc {sound[:2]}", change)
        if sound.hits:
            moment.expect(sound.hits.numbered(sound.hits.count_to(moment.beat))[0])
        is_its_own = sound.is_played and self._own_pads is not None
        subject = f"pads {self._own_pads}" if is_its_own else "played" if sound.is_played else "notes"
        return Deed(subject, partial(self._play, sound, moment, is_an_answer, layer, part))

    def _play(self, phrase: Phrase, moment: Moment, is_an_answer: bool, layer: object, part: Hashable) -> None:
        now = moment.master.now()
        for start, level in self._strokes(phrase, moment, now):
            end = start.plus(phrase.beats / moment.speed, moment.bpm)
            for number in phrase.numbers:
                note = Note((phrase.channel, number), velocity_of(level), start, end, layer, is_an_answer)
                self._output.play(note, now, part)

    def _strokes(self, phrase: Phrase, moment: Moment, now: float) -> list[tuple[Instant, float]]:
        if not (hits := phrase.hits):
            return [(Instant(None, now) if phrase.is_played else self._at, phrase.level)]
        last = hits.count_to(moment.beat)
        reached = map(hits.numbered, range(max(hits.count_to(moment.since), last - MOST_HITS), last))
        return [
            (self._at.plus((beat - moment.beat) / moment.speed, moment.bpm), phrase.level * min(level, 1))
            for beat, level in reached
            if phrase.level
        ]
