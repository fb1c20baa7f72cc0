"""`sequence`, which plays sketches one after another as the sections of a song."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

from ..art.rhythm import Hits
from ..frame.context import FrameContext
from ..frame.frame import Sketch
from ..util import validate
from ..util.calls import remember_call
from .composite import Composite, PartRunner, check_sketch, get_length, make_children, unpack_list
from .sections import SectionRun, draw_section
from .transition import TRANSITIONS, Transition


class _Section(NamedTuple):
    sketch: Sketch
    beats: float
    transition: str


@remember_call
def sequence(
    *sections: Sketch | tuple[Sketch, float] | tuple[Sketch, float, Transition],
    loop: bool = True,
    transition: Transition = "cut",
    fade: float = 1,
    name: str | None = None,
) -> Sketch:
    """Play sections one after another. Each is `(sketch, beats)` or `(sketch, beats, transition)`.

        song = sequence((verse, 16), (chorus, 16, "wipe"), transition="crossfade", fade=2)

    A transition is "cut", "crossfade", "wipe" or "dissolve". It takes a section's first `fade` beats, while the one
    before it plays on. Each section sees `f.beat` from 0 and `f.progress` from 0 to 1, and starts with a new
    `f.state`. So what plays depends on the song position alone. A clip or a sequence has a length, so it can be a
    section without `beats`.

    With `loop=False` the sequence is dark once the song is past its end. `name` names the result, for saves and errors.
    """
    parsed = [_parse_section(section, transition) for section in unpack_list(sections)]
    if not parsed:
        raise ValueError("a sequence needs at least one section")
    return Sequence(parsed, loop, validate.number("fade", fade, 0), name)


class Sequence(Composite):
    """Sections one after another, made by `sequence`."""

    def __init__(self, sections: list[_Section], loop: bool, fade: float, name: str | None) -> None:
        *starts, length = itertools.accumulate((section.beats for section in sections), initial=0.0)
        super().__init__("sequence", name, length, make_children(section.sketch for section in sections))
        self._sections = sections
        self._starts = Hits(starts, [1] * len(starts), length)
        self._is_looping = loop
        self._fade = fade

    def draw(self, runner: PartRunner) -> bool:
        context = runner.context
        number = self._starts.count_up_to(context.beat) - 1  # Sections are numbered on through every lap.
        if number >= len(self._sections) and not self._is_looping:
            return True
        runner.expect(self._starts, context)
        if number < 0:
            return True
        transition = self._sections[number % len(self._sections)].transition
        before = self._get_run(context, number - 1) if number and transition != "cut" else None
        return draw_section(runner, self._get_run(context, number), before, transition, self._fade)

    def _get_run(self, context: FrameContext, number: int) -> SectionRun:
        index = number % len(self._sections)
        start, _ = self._starts.get_hit(number)
        beats = self._sections[index].beats
        return SectionRun(self.children[index], number, start, beats, context.get_span(start, start + beats))


def _parse_section(section: Any, transition: str) -> _Section:
    """Check one of `sequence`'s arguments. `transition` is used if the section does not have its own."""
    if callable(section) and get_length(section):
        section = (section, get_length(section))
    if not isinstance(section, tuple | list) or len(section) not in (2, 3):
        raise ValueError(f"a section is (sketch, beats) or (sketch, beats, transition), not {section!r:.60}")
    sketch, beats = section[:2]
    if len(section) == 3:
        transition = section[2]
    return _Section(
        check_sketch(sketch),
        validate.positive("a section's beats", beats),
        validate.choice("transition", transition, TRANSITIONS),
    )
