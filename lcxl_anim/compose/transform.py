"""Any sketch, changed in time or in space. Presses are carried along, so lights still answer under the finger."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal, TypeVar

import numpy as np

from .. import checks
from ..art.arrays import Picture, read_only
from ..controls import Cell
from ..frame import Frame, Sketch
from ..moment import Moment
from ..surface import LONGEST_SIDE, Surface
from .composite import Composite, checked, later, length_of
from .remap import Warp, led_sources, screen_sources
from .runner import Runner, name_of
from .stack import Blended, layer_in

T = TypeVar("T")
Span = int | tuple[int | None, int | None] | slice | range | None
Pad = tuple[Cell, Surface]  # a cell, and the grid that it is counted on


def speed(sketch: Sketch, factor: float) -> Sketch:
    """Run a sketch's beats and seconds `factor` times as fast."""
    return _transformed(sketch, Sped, checks.positive("factor", factor))


def shift(sketch: Sketch, beats: float) -> Sketch:
    """Play a sketch `beats` later."""
    return _transformed(sketch, Shifted, checks.number("beats", beats))


def mirror(sketch: Sketch, axis: Literal["x", "y", "xy"] = "x", *, fold: bool = False) -> Sketch:
    """Flip left for right ("x"), top for bottom ("y") or both. With `fold`, the first half stays and is reflected."""
    checks.choice("axis", axis, ("x", "y", "xy"))
    warp = (1, 0, 0, 1, axis) if fold else (-1 if "x" in axis else 1, 0, 0, -1 if "y" in axis else 1, "")
    return _transformed(sketch, Warped, lambda f: warp)


def rotate(sketch: Sketch, degrees: float | Callable[[Frame], float] = 90) -> Sketch:
    """Turn clockwise about the centre. `degrees` may be a function of the frame."""

    def warp(f: Frame) -> Warp:
        angle = math.radians(degrees(f) if callable(degrees) else degrees)
        cos, sin = round(math.cos(angle), 3), round(math.sin(angle), 3)
        return cos, sin, -sin, cos, ""

    if not callable(degrees):
        checks.number("degrees", degrees)
    return _transformed(sketch, Warped, warp)


def region(sketch: Sketch, rows: Span = None, cols: Span = None) -> Sketch:
    """Confine a sketch to part of the grid, which it sees as a whole one. Give an index, `(start, stop)` or a slice."""
    return _transformed(sketch, Confined, (_slice("rows", rows), _slice("cols", cols)))


def _transformed(sketch: Sketch, transform: Callable[[Sketch, T], Sketch], argument: T) -> Sketch:
    """A transformed `layer` keeps its blend and its opacity."""
    if layer := layer_in(sketch):
        return Blended(transform(layer.sketch, argument), layer.blend, layer.opacity)
    return transform(checked(sketch), argument)


class Transform(Composite):
    """It keeps its sketch's name, and so its layer and its state."""

    __slots__ = ("_sketch",)

    def __init__(self, sketch: Sketch) -> None:
        super().__init__(name_of(sketch), length_of(sketch), [sketch])
        self._sketch = sketch


class Sped(Transform):
    """A sketch made faster or slower by `speed`."""

    def __init__(self, sketch: Sketch, factor: float) -> None:
        super().__init__(sketch)
        self.length, self._factor = self.length and self.length / factor, factor

    def draw(self, runner: Runner) -> None:
        times = {name: getattr(runner.moment, name) for name in ("beat", "since", "t", "dt", "jumped_at", "speed")}
        times = {name: time and time * self._factor for name, time in times.items()}
        strokes = tuple(stroke._replace(age=stroke.age * self._factor) for stroke in runner.moment.strokes)
        runner.put(runner.run_inside(self._sketch, runner.moment._replace(**times, strokes=strokes)))


class Shifted(Transform):
    """A sketch made later by `shift`."""

    def __init__(self, sketch: Sketch, delay: float) -> None:
        super().__init__(sketch)
        self._delay = delay

    def draw(self, runner: Runner) -> None:
        runner.put(runner.run_inside(self._sketch, later(runner.moment, self._delay)))


class Warped(Transform):
    """A sketch flipped by `mirror`, or turned by `rotate`."""

    def __init__(self, sketch: Sketch, warp_in: Callable[[Frame], Warp]) -> None:
        super().__init__(sketch)
        self._warp_in = warp_in

    def draw(self, runner: Runner) -> None:
        f, moment = runner.frame, runner.moment
        warp = self._warp_in(f)
        sources = led_sources(runner.surface, warp)
        if moment.events or moment.strokes or f.held.any():
            drawn_at = sources[: f.held.size]
            held = read_only(np.isin(np.arange(f.held.size), drawn_at[f.held.ravel()]).reshape(f.held.shape))
            moment = _with_pads_moved(moment, runner.surface, partial(_warped_pad, warp))._replace(held=held)
        leds, screen = runner.run_inside(self._sketch, moment)
        runner.put(Picture(leds[sources], None if screen is None else np.append(screen, 0)[screen_sources(warp)]))


class Confined(Transform):
    """A sketch kept to part of the grid by `region`."""

    def __init__(self, sketch: Sketch, area: tuple[slice, slice]) -> None:
        super().__init__(sketch)
        self._area = area

    def draw(self, runner: Runner) -> None:
        f, area = runner.frame, self._area
        rows, cols = range(f.rows)[area[0]], range(f.cols)[area[1]]
        if not rows or not cols:
            return  # this model is too small to have it
        surface = _plain(len(rows), len(cols))
        moment = _with_pads_moved(runner.moment, runner.surface, partial(_confined_pad, area))._replace(
            held=f.held[area]
        )
        picture = runner.run_inside(self._sketch, moment, surface)
        f.grid[area] = picture.leds.reshape(surface.rows, surface.cols, 3)
        runner.put(Picture(f.leds, picture.screen))


def _warped_pad(warp: Warp, cell: Cell, surface: Surface) -> Pad:
    return divmod(int(led_sources(surface, warp)[surface.index(cell)]), surface.cols), surface


def _confined_pad(area: tuple[slice, slice], cell: Cell, surface: Surface) -> Pad | None:
    rows, cols = range(surface.rows)[area[0]], range(surface.cols)[area[1]]
    if cell[0] in rows and cell[1] in cols:
        return (rows.index(cell[0]), cols.index(cell[1])), _plain(len(rows), len(cols))
    return None


def _with_pads_moved(moment: Moment, surface: Surface, move: Callable[[Cell, Surface], Pad | None]) -> Moment:
    """The pads' events and strokes are moved to other cells, or dropped if they have none."""
    events, strokes = [], []
    for event in moment.events:
        if event.name != "pad" or event.row is None or event.col is None:
            events.append(event)
        elif pad := move((event.row, event.col), surface):
            (row, col), grid = pad
            events.append(replace(event, row=row, col=col, x=(col + 0.5) / grid.cols, y=(row + 0.5) / grid.rows))
    for stroke in moment.strokes:
        if not isinstance(stroke.trigger, tuple):
            strokes.append(stroke)
        elif pad := move(stroke.trigger, stroke.surface):
            strokes.append(stroke._replace(trigger=pad[0], surface=pad[1]))
    return moment._replace(events=tuple(events), strokes=tuple(strokes))


_plain = lru_cache(Surface.plain)


def _slice(what: str, span: Span) -> slice:
    if span is None or isinstance(span, slice):
        return span or slice(None)
    if isinstance(span, range):
        return slice(span.start, span.stop, span.step)
    if isinstance(span, tuple | list) and len(span) == 2:
        return slice(
            *(
                end if end is None else checks.whole(f"each end of {what}", end, -LONGEST_SIDE, LONGEST_SIDE)
                for end in span
            )
        )
    index = checks.whole(f"{what}, unless it is (start, stop) or a slice,", span, -LONGEST_SIDE, LONGEST_SIDE)
    return slice(index, index + 1 or None)
