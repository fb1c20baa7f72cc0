"""`sequence`, which plays sketches one after another as the sections of a song."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

from ..art.arrays import Picture
from ..art.rhythm import Hits
from ..frame.frame import Sketch
from ..util import validate
from ..util.calls import remember_call
from .composite import Composite, PartRunner, check_sketch, get_length, make_children, unpack_list
from .transition import TRANSITIONS, Transition, apply_transition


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
    before it plays on. Each section sees its own `f.beat` from 0 and starts with a new `f.state`, so what plays depends
    on the song position alone. A clip or a sequence has a length, so it can be a section without `beats`.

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
        section = self._sections[number % len(self._sections)]
        picture = self._draw_section(runner, number, context.is_fading)
        fade = min(self._fade, section.beats)
        beats_in = max(context.beat - self._starts.get_hit(number)[0], 0)
        if number > 0 and section.transition != "cut" and beats_in < fade:
            before = self._draw_section(runner, number - 1, is_fading=True)
            picture = apply_transition(runner.frame, before, picture, section.transition, beats_in / fade)
        if picture:
            runner.put(picture)
        return picture is not None

    def _draw_section(self, runner: PartRunner, number: int, is_fading: bool) -> Picture | None:
        context = runner.context.count_from(self._starts.get_hit(number)[0])
        if is_fading:
            context = context._replace(is_fading=True)
        return runner.run_part(self.children[number % len(self.children)], context, run_key=number)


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
