"""Which of some scenes plays, and which is queued. All controllers share one, each at its own position."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ..clock.beats import EPSILON, count
from ..moment import Moment
from ..triggers import Stroke
from .composite import boundary_in

Names = tuple[str, ...]  # what a scene is known by


@dataclass(eq=False)
class Turn:
    """One playing of a scene."""

    index: int
    among: Sequence[Names]  # the scenes as they were when `index` was last right
    start: float = 0.0  # the position at which its own is 0
    before: Turn | None = None  # a controller that is not drawn as far ahead is still there
    is_cut: bool = False  # there is nothing to fade from

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def follow(self, scenes: Sequence[Names]) -> None:
        """Find its scene after a save: by its names, or else among those that are new, as it may have been edited."""
        if scenes is not self.among:
            same = [n for n, names in enumerate(scenes) if names == self.among[self.index]]
            new = [n for n, names in enumerate(scenes) if names not in self.among]
            self.index = min(same or new or range(len(scenes)), key=lambda n: abs(n - self.index))
            self.among = scenes


class Choice:
    def __init__(self, scenes: Sequence[Names]) -> None:
        self.playing = Turn(0, scenes)
        self.queued: Turn | None = None
        self._heard = 0  # the number of the latest stroke

    def __deepcopy__(self, memo: object) -> Self:
        return self  # a version that fades out goes by it too

    def follow(self, scenes: Sequence[Names]) -> None:
        for turn in filter(None, (self.playing.before, self.playing, self.queued)):
            turn.follow(scenes)

    def hear(self, stroke: Stroke, index: int) -> None:
        """Queue a scene. The one that plays starts again, unless it is pressed to take back another."""
        if stroke.number > self._heard:
            is_taken_back = self.queued and self.queued.index != index == self.playing.index
            self._heard, self.queued = stroke.number, None if is_taken_back else Turn(index, self.playing.among)

    def turn_at(self, moment: Moment, quantize: float, last: Turn | None) -> Turn:
        """The turn to draw, for a controller that drew `last` in its frame before."""
        self._start_what_is_due(moment, quantize)
        turn = self.playing
        if turn.before and moment.beat < turn.start - EPSILON:
            if turn is not last and moment.jumped_at is None:
                return turn.before
            # The song has jumped to before its start. It plays on, counting from the bar that was jumped to.
            turn.start, turn.is_cut = count(moment.beat, moment.beats_per_bar) * moment.beats_per_bar, True
        return turn

    def _start_what_is_due(self, moment: Moment, quantize: float) -> None:
        if not (turn := self.queued):
            return
        if moment.is_stopped:  # no boundary is on its way, and no fade would end
            start: float | None = count(moment.beat, quantize) * quantize if quantize else moment.beat
        else:
            start = boundary_in(moment, quantize, next((s for s in moment.strokes if s.number == self._heard), None))
        if start is not None:
            turn.start, turn.before, turn.is_cut = start, self.playing, moment.is_stopped
            self.playing.before, self.playing, self.queued = None, turn, None
