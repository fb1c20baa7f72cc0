"""`cues`, which starts sections at times of the song."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..art.rhythm import Hits
from ..frame.context import FrameContext
from ..frame.frame import Sketch
from ..util import validate
from ..util.calls import remember_call
from ..util.wording import format_time
from .composite import Composite, PartRunner, check_sketch, make_children
from .sections import SectionRun, draw_section
from .transition import TRANSITIONS, Transition

TOLERANCE = 1e-5  # A frame that is this many seconds short of a cue, through rounding, is on it.
MIN_CUE_GAP = 0.001  # Two cues that are closer than this many seconds are at the same time.


class Cue(NamedTuple):
    """One entry of the dict that `cues` takes."""

    seconds: float
    given_time: object  # As the user wrote it.
    sketch: Sketch
    transition: str


@remember_call
def cues(
    sections: Mapping[Any, Sketch | tuple[Sketch, Transition]],
    *,
    transition: Transition = "cut",
    fade: float = 1,
    name: str | None = None,
) -> Sketch:
    """Start sections at times of the song. Each time is a number of seconds, or text such as "1:23.5".

        main = cues({0: intro, 15.2: verse, "1:23.5": (chorus, "wipe")}, transition="crossfade")

    With an audio file, these are times in that file, whatever the tempo. Each section plays until the next one starts,
    and sees `f.beat` from 0 and `f.progress` from 0 to 1. Before the first one, it is dark.

    `transition` and `fade` are as in `sequence`, so `fade` is in beats. A section can have its own transition, as
    `(sketch, transition)`. `name` names the result, for saves and errors.
    """
    if not isinstance(sections, Mapping) or not sections:
        raise ValueError(f'cues takes a dict from times to sketches, such as {{"1:30": drop}}, not {sections!r:.40}')
    parsed = sorted((_parse_cue(*each, transition) for each in sections.items()), key=lambda cue: cue.seconds)
    for earlier, later in itertools.pairwise(parsed):
        if later.seconds - earlier.seconds < MIN_CUE_GAP:
            times = f"{earlier.given_time!r} and {later.given_time!r}"
            raise ValueError(f"the cues {times} are at the same time; to play both, give one cue a stack of the two")
    return Cues(parsed, validate.number("fade", fade, 0), name)


class Cues(Composite):
    """Sections that start at times of the song, made by `cues`."""

    def __init__(self, parsed: list[Cue], fade: float, name: str | None) -> None:
        super().__init__("cues", name, children=make_children(cue.sketch for cue in parsed))
        self.times = [cue.seconds for cue in parsed]
        self._transitions = [cue.transition for cue in parsed]
        self._fade = fade

    def draw(self, runner: PartRunner) -> bool:
        context = runner.context
        song = context.show.song
        if song.length is not None and self.times[-1] >= song.length:
            last = format_time(self.times[-1])
            runner.advise(f"its cue at {last} is past the end of the sound, which lasts {format_time(song.length)}")
        index = bisect.bisect_right(self.times, context.song_time + TOLERANCE) - 1
        if index + 1 < len(self.times):
            runner.expect(Hits.once(_get_beat_at(self.times[index + 1], context)), context)
        if index < 0:
            return True
        before = self._get_run(runner, index - 1) if index else None
        return draw_section(runner, self._get_run(runner, index), before, self._transitions[index], self._fade)

    def _get_run(self, runner: PartRunner, index: int) -> SectionRun:
        """Return a cue's section. Its start is worked out once, so that a new tempo does not make its beat jump."""
        context = runner.context
        seconds = self.times[index]
        starts: dict[float, float] = runner.state.setdefault("starts", {})
        jumps = context.show.clock.last_jump.number, context.show.song.move_count
        if runner.state.get("jumps") != jumps or context.jump_window is not None:
            runner.state["jumps"] = jumps
            starts.clear()
        if seconds not in starts:
            starts[seconds] = min(_get_beat_at(seconds, context), context.beat)
        end = self.times[index + 1] if index + 1 < len(self.times) else context.show.song.length
        if end is None or end <= seconds:
            return SectionRun(self.children[index], seconds, starts[seconds], math.inf, None)
        first, last = _get_beat_at(seconds, context), _get_beat_at(end, context)
        return SectionRun(self.children[index], seconds, starts[seconds], last - first, context.get_span(first, last))


def _get_beat_at(seconds: float, context: FrameContext) -> float:
    """Return the position at which the song is at some time, at the present tempo and without rounding errors."""
    return round(context.beat + (seconds - context.song_time) * context.speed * context.bpm / 60, 6)


def _parse_cue(time: object, section: Any, transition: str) -> Cue:
    seconds = validate.song_time("a cue's time", time)
    if isinstance(section, tuple | list):
        if len(section) != 2 or not isinstance(section[1], str):
            raise ValueError("a cue is a sketch, or (sketch, transition); to play several at once, put them in a stack")
        section, transition = section
    return Cue(seconds, time, check_sketch(section), validate.choice("transition", transition, TRANSITIONS))
