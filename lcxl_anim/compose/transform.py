"""Any sketch, changed in time or in space. Presses are carried along, so lights still answer under the finger."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, wraps
from typing import Any, Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..art.arrays import Picture, read_only
from ..controls import Event
from ..frame import Frame, Sketch, name_of
from ..surface import SCREEN_SHAPE, Surface
from .blend import layer, style_of
from .parts import checked, later, length_of, named, put, wrapped

Span = int | tuple[int | None, int | None] | slice | range | None
Warp = tuple[float, float, float, float, str]  # a matrix from a shown place to the drawn one, and the axes to fold
Transform = TypeVar("Transform", bound=Callable[..., Sketch])


def _inside_its_layer(transform: Transform) -> Transform:
    """Let a transformed `layer` keep its blend and its opacity."""

    @wraps(transform)
    def keeping(sketch: Sketch, *arguments: Any, **options: Any) -> Sketch:
        inner, *style = style_of(sketch) or (sketch,)
        result = transform(inner, *arguments, **options)
        return layer(result, *style) if style else result  # type: ignore[arg-type]

    return cast(Transform, keeping)


@_inside_its_layer
def speed(sketch: Sketch, factor: float) -> Sketch:
    """Run a sketch's beats and seconds `factor` times as fast."""
    factor, beats = checks.positive("factor", factor), length_of(sketch)

    @named(name_of(checked(sketch)), beats and beats / factor)
    def sped(f: Frame) -> None:
        times = {name: getattr(f._now, name) * factor for name in ("beat", "since", "t", "dt")}
        put(f, wrapped(f, sketch, f._now._replace(**times)))

    return sped


@_inside_its_layer
def shift(sketch: Sketch, beats: float) -> Sketch:
    """Play a sketch `beats` later."""
    beats = checks.number("beats", beats)

    @named(name_of(checked(sketch)), length_of(sketch))
    def shifted(f: Frame) -> None:
        put(f, wrapped(f, sketch, later(f._now, beats)))

    return shifted


@_inside_its_layer
def mirror(sketch: Sketch, axis: Literal["x", "y", "xy"] = "x", *, fold: bool = False) -> Sketch:
    """Flip left for right ("x"), top for bottom ("y") or both. With `fold`, the first half stays and is reflected."""
    checks.choice("axis", axis, ("x", "y", "xy"))
    warp = (1, 0, 0, 1, axis) if fold else (-1 if "x" in axis else 1, 0, 0, -1 if "y" in axis else 1, "")
    return _warped(sketch, lambda f: warp)


@_inside_its_layer
def rotate(sketch: Sketch, degrees: float | Callable[[Frame], float] = 90) -> Sketch:
    """Turn clockwise about the centre. `degrees` may be a function of the frame."""

    def warp(f: Frame) -> Warp:
        angle = math.radians(degrees(f) if callable(degrees) else degrees)
        cos, sin = round(math.cos(angle), 3), round(math.sin(angle), 3)
        return cos, sin, -sin, cos, ""

    if not callable(degrees):
        checks.number("degrees", degrees)
    return _warped(sketch, warp)


@_inside_its_layer
def region(sketch: Sketch, rows: Span = None, cols: Span = None) -> Sketch:
    """Confine a sketch to part of the grid, which it sees as a whole one. Give an index, `(start, stop)` or a slice."""
    area = _slice("rows", rows), _slice("cols", cols)

    @named(name_of(checked(sketch)), length_of(sketch))
    def confined(f: Frame) -> None:
        own_rows, own_cols = range(f.rows)[area[0]], range(f.cols)[area[1]]
        if not own_rows or not own_cols:
            return  # this model is too small to have it
        cells = (
            {(row, col): (r, c) for r, row in enumerate(own_rows) for c, col in enumerate(own_cols)} if f.events else {}
        )
        surface = _plain(len(own_rows), len(own_cols))
        moment = f._now._replace(held=f.held[area], events=tuple(_moved(f.events, cells, surface)))
        picture = wrapped(f, sketch, moment, surface)
        f.grid[area] = picture.leds.reshape(surface.rows, surface.cols, 3)
        put(f, Picture(f.leds, picture.screen))

    return confined


def _warped(sketch: Sketch, warp_in: Callable[[Frame], Warp]) -> Sketch:
    @named(name_of(checked(sketch)), length_of(sketch))
    def warped(f: Frame) -> None:
        warp, moment = warp_in(f), f._now
        sources = _led_sources(f._surface, warp)
        if f.events or f.held.any():
            drawn_at = sources[: f.held.size]
            held = read_only(np.isin(np.arange(f.held.size), drawn_at[f.held.ravel()]).reshape(f.held.shape))
            cells = {divmod(led, f.cols): divmod(source, f.cols) for led, source in enumerate(drawn_at.tolist())}
            moment = moment._replace(held=held, events=tuple(_moved(f.events, cells, f._surface)))
        leds, screen = wrapped(f, sketch, moment)
        put(f, Picture(leds[sources], None if screen is None else np.append(screen, 0)[_screen_sources(warp)]))

    return warped


def _source(x: Any, y: Any, warp: Warp) -> tuple[Any, Any]:
    """Where a shown place was drawn, both measured from the centre."""
    a, b, c, d, folds = warp
    x, y = a * x + b * y, c * x + d * y
    return -abs(x) if "x" in folds else x, -abs(y) if "y" in folds else y


@lru_cache(maxsize=64)
def _led_sources(surface: Surface, warp: Warp) -> NDArray[np.intp]:
    """For each LED, the nearest to its source. Grid cells take only from the grid."""
    x, y = _source(surface.x - 0.5, surface.y - 0.5, warp)
    distances = np.hypot(x[:, None] + 0.5 - surface.x, y[:, None] + 0.5 - surface.y)
    cells = surface.rows * surface.cols
    distances[:cells, cells:] = np.inf
    sources: NDArray[np.intp] = distances.argmin(axis=1)
    return sources


@lru_cache(maxsize=8)
def _screen_sources(warp: Warp) -> NDArray[np.intp]:
    """For each pixel, the flat index of its source, or -1 if that is off the screen."""
    height, width = SCREEN_SHAPE
    x, y = _source(np.arange(width) + (1 - width) / 2, np.arange(height)[:, None] + (1 - height) / 2, warp)
    col, row = np.floor(x + width / 2).astype(int), np.floor(y + height / 2).astype(int)
    return np.where((col >= 0) & (col < width) & (row >= 0) & (row < height), row * width + col, -1)


def _moved(events: tuple[Event, ...], cells: dict[Any, tuple[int, int]], surface: Surface) -> Iterator[Event]:
    """Pad events moved to other cells, or dropped if they have none."""
    for event in events:
        if event.name != "pad":
            yield event
        elif cell := cells.get((event.row, event.col)):
            yield replace(
                event, row=cell[0], col=cell[1], x=(cell[1] + 0.5) / surface.cols, y=(cell[0] + 0.5) / surface.rows
            )


_plain = lru_cache(Surface.plain)


def _slice(what: str, span: Span) -> slice:
    if span is None or isinstance(span, slice):
        return span or slice(None)
    if isinstance(span, range):
        return slice(span.start, span.stop, span.step)
    if isinstance(span, tuple | list) and len(span) == 2:
        return slice(*(end if end is None else checks.whole(f"each end of {what}", end, -64, 64) for end in span))
    index = checks.whole(f"{what}, unless it is (start, stop) or a slice,", span, -64, 64)
    return slice(index, index + 1 or None)
