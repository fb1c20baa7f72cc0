"""What the combinators share."""

import inspect
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, Self

from ..art.rhythm import Rhythm
from ..clock.beats import EPSILON, count
from ..frame import Frame, Sketch
from ..moment import Moment
from ..triggers import Stroke
from .blend import blended
from .runner import Drawing, DroppedOut, Runner, name_of, runner_of

LATE = 0.03  # seconds after a boundary for which a trigger still counts as on it: a DAW's jitter, or a player's


class Composite(Drawing):
    """A sketch that is made of other sketches, or from a file. It never changes: its state is in its frame."""

    __slots__ = ("__dict__", "__weakref__", "length", "parts")  # the dict is left to users' tags, which decorators copy

    def __init__(self, name: str, length: float | None = None, parts: Iterable[Sketch] = ()) -> None:
        self.__name__ = self.__qualname__ = name  # as a function has them: the name is its layer's
        self.length = length  # in beats, if it has one
        self.parts = tuple(parts)

    def __call__(self, f: Frame) -> None:
        with suppress(DroppedOut):  # the sketch that calls it goes on
            self.draw(runner_of(f))

    def draw_apart(self, runner: Runner, play: Sketch) -> None:
        """Draw with a state of its own, out of the way of a sketch that calls this one with its frame."""
        runner.put(blended(runner.so_far(), runner.run_inside(play, runner.moment, own_state=True), "over"))

    def __deepcopy__(self, memo: object) -> Self:
        return self  # as a function is not copied, when the state that holds it is

    def __repr__(self) -> str:
        return f"<sketch {self.__name__!r}>"


def length_of(sketch: Sketch) -> float | None:
    sketch = inspect.unwrap(sketch)  # a user's decorator leaves it as long as it was
    return sketch.length if isinstance(sketch, Composite) else None


def names_in(sketch: Sketch) -> tuple[str, ...]:
    """Those of the plain sketches that it is made of. They tell one stack from another, from save to save."""
    inner = inspect.unwrap(sketch)
    parts = inner.parts if isinstance(inner, Composite) else ()
    return tuple(name for part in parts for name in names_in(part)) or (name_of(sketch),)


def checked(sketch: Any) -> Sketch:
    if isinstance(sketch, Rhythm):
        raise ValueError("a rhythm draws nothing by itself: use it in a sketch, as in f.leds = rhythm(f.beat)")
    if isinstance(sketch, str):
        raise ValueError(
            f"a sketch is a function of one frame, not {sketch!r:.60}; import it, or give that to show.play"
        )
    if not callable(sketch):
        raise ValueError(f"a sketch is a function of one frame, not {sketch!r:.60}")
    result: Sketch = sketch
    return result


def numbered(sketches: Sequence[Sketch]) -> list[int]:
    """For each, which it is of the different sketches that have its name."""
    namesakes: dict[str, dict[int, int]] = {}
    for sketch in sketches:
        known = namesakes.setdefault(name_of(sketch), {})
        known.setdefault(id(sketch), len(known))
    return [namesakes[name_of(sketch)][id(sketch)] for sketch in sketches]


def unpacked(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """One list does as well as its items."""
    return tuple(arguments[0]) if len(arguments) == 1 and isinstance(arguments[0], list) else arguments


def later(moment: Moment, beats: float) -> Moment:
    """The moment as it is seen by something that starts at `beats`."""
    beat = moment.beat - beats
    return moment._replace(beat=0.0 if -EPSILON < beat < 0 else beat, since=moment.since - beats)


def boundary_in(moment: Moment, quantize: float, stroke: Stroke | None) -> float | None:
    """The multiple of `quantize` that a frame reaches, for something that waits for one.

    A `stroke` that has only just asked for it may have been meant for a boundary that is already drawn.
    """
    if not quantize:
        return moment.beat
    moment.expect_multiple(quantize)
    if stroke:
        moment = moment._replace(since=moment.beat - stroke.age - LATE * moment.bpm / 60)
    return count(moment.beat, quantize) * quantize if moment.reaches(quantize) else None
