"""What the combinators share."""

from collections.abc import Callable
from typing import Any

from ..art.arrays import Picture
from ..frame import Frame, Moment, Sketch, name_of
from ..surface import Surface


def checked(sketch: Any) -> Sketch:
    if not callable(sketch):
        raise ValueError(f"a sketch is a function of one frame, not {sketch!r:.60}")
    result: Sketch = sketch
    return result


def unpacked(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """One list does as well as its items."""
    return tuple(arguments[0]) if len(arguments) == 1 and isinstance(arguments[0], list) else arguments


def named(name: str, beats: float | None = None) -> Callable[[Sketch], Sketch]:
    """Give a sketch the name of its layer, and its length if it has one."""

    def label(sketch: Any) -> Sketch:
        sketch.__name__ = sketch.__qualname__ = name
        sketch._beats = beats
        return checked(sketch)

    return label


def length_of(sketch: Sketch) -> float | None:
    return getattr(sketch, "_beats", None)


def inside(f: Frame, sketch: Sketch, moment: Moment | None = None, key: object = None) -> Picture:
    """Draw a sketch on a frame of its own."""
    return f._child((name_of(sketch), key))._run(sketch, moment or f._now)


def wrapped(f: Frame, sketch: Sketch, moment: Moment, surface: Surface | None = None) -> Picture:
    """The same for a transform, which shares its state, so that it can be put on and taken off while playing."""
    child = f._child(name_of(sketch), surface)
    child._state = f.state
    return child._run(sketch, moment)


def later(moment: Moment, beats: float) -> Moment:
    """The moment as it is seen by something that starts at `beats`."""
    beat = moment.beat - beats
    return moment._replace(beat=0.0 if -1e-9 < beat < 0 else beat, since=moment.since - beats)


def drawn(f: Frame) -> Picture:
    return Picture(f.leds, f._screen)


def put(f: Frame, picture: Picture) -> None:
    f.leds[:] = picture.leds
    if picture.screen is not None:
        f.screen[:] = picture.screen
