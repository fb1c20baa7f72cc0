"""Drawing the section that is playing, and its transition from the one before. `sequence` and `cues` share this."""

from collections.abc import Hashable
from typing import NamedTuple

from ..art.arrays import Picture
from ..frame.context import Span
from .composite import Child, PartRunner
from .transition import apply_transition


class SectionRun(NamedTuple):
    """One playing of a section."""

    child: Child
    key: Hashable  # A section that has a new key starts with a new `f.state`.
    start: float  # The position at which its own beat is 0.
    beats: float
    span: Span | None  # What its `f.progress` runs through, if its end is known.


def draw_section(runner: PartRunner, run: SectionRun, before: SectionRun | None, transition: str, fade: float) -> bool:
    """Draw a section. For its first `fade` beats, the one `before` it plays on. Return False if both dropped out."""
    picture = _run_section(runner, run, runner.context.is_fading)
    fade = min(fade, run.beats)
    beats_in = max(runner.context.beat - run.start, 0)
    if before and transition != "cut" and beats_in < fade:
        old_picture = _run_section(runner, before, is_fading=True)
        picture = apply_transition(runner.frame, old_picture, picture, transition, beats_in / fade)
    if picture:
        runner.put(picture)
    return picture is not None


def _run_section(runner: PartRunner, run: SectionRun, is_fading: bool) -> Picture | None:
    context = runner.context.count_from(run.start)._replace(is_fading=is_fading, span=run.span)
    return runner.run_part(run.child, context, run.key)
