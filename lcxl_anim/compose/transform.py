"""Any sketch, changed in time or in space. Presses are carried along, so lights still answer under the finger."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal, TypeVar

import numpy as np

from ..art.arrays import Picture, make_read_only
from ..devices.controls import Cell
from ..devices.surface import MAX_SIDE, Surface
from ..frame.context import FrameContext
from ..frame.frame import Frame, Sketch, get_owner
from ..util import validate
from .composite import Composite, PartRunner, Wrapper, check_sketch, strip_wrappers
from .remap import Warp, get_led_sources, get_screen_sources
from .stack import Blended, find_layer

T = TypeVar("T")
Span = int | tuple[int | None, int | None] | slice | range | None
Pad = tuple[Cell, Surface]  # a cell, and the grid that it is counted on


def speed(sketch: Sketch, factor: float) -> Sketch:
    """Run a sketch's beats and seconds `factor` times as fast."""
    return _apply_transform(sketch, SpeedTransform, validate.positive("factor", factor))


def shift(sketch: Sketch, beats: float) -> Sketch:
    """Play a sketch `beats` later."""
    return _apply_transform(sketch, ShiftTransform, validate.number("beats", beats))


def mirror(sketch: Sketch, axis: Literal["x", "y", "xy"] = "x", *, fold: bool = False) -> Sketch:
    """Flip left for right ("x"), top for bottom ("y") or both. With `fold`, the first half stays and is reflected."""
    validate.choice("axis", axis, ("x", "y", "xy"))
    warp = (1, 0, 0, 1, axis) if fold else (-1 if "x" in axis else 1, 0, 0, -1 if "y" in axis else 1, "")
    return _apply_transform(sketch, WarpTransform, lambda f: warp)


def rotate(sketch: Sketch, degrees: float | Callable[[Frame], float] = 90) -> Sketch:
    """Turn clockwise about the centre. `degrees` may be a function of the frame."""

    def warp(f: Frame) -> Warp:
        angle = math.radians(degrees(f) if callable(degrees) else degrees)
        cos, sin = round(math.cos(angle), 3), round(math.sin(angle), 3)
        return cos, sin, -sin, cos, ""

    if not callable(degrees):
        validate.number("degrees", degrees)
    return _apply_transform(sketch, WarpTransform, warp)


def region(sketch: Sketch, rows: Span = None, cols: Span = None) -> Sketch:
    """Confine a sketch to part of the grid, which it sees as a whole one. Give an index, `(start, stop)` or a slice."""
    return _apply_transform(sketch, RegionTransform, (_parse_span("rows", rows), _parse_span("cols", cols)))


def _apply_transform(sketch: Sketch, transform: Callable[[Sketch, T], Sketch], argument: T) -> Sketch:
    """A transformed `layer` keeps its blend and its opacity."""
    if layer := find_layer(sketch):
        return Blended(transform(layer.sketch, argument), layer.blend, layer.opacity, layer.given_name)
    return transform(check_sketch(sketch), argument)


class Transform(Wrapper):
    """A sketch that is changed in time or in space."""

    def __call__(self, f: Frame) -> None:
        if isinstance(strip_wrappers(self), Composite):
            super().__call__(f)
        else:  # A plain function shares the `f.state` of the sketch that calls it, with or without a transform.
            self.draw(get_owner(f))

    def _draw_in(self, runner: PartRunner, context: FrameContext) -> bool:
        picture = runner.run_inside(self.sketch, context)
        if picture:
            runner.put(picture)
        return picture is not None


class SpeedTransform(Transform):
    """A sketch made faster or slower by `speed`."""

    def __init__(self, sketch: Sketch, factor: float) -> None:
        super().__init__(sketch)
        self.length = self.length and self.length / factor
        self._factor = factor

    def draw(self, runner: PartRunner) -> bool:
        context = runner.context
        scaled = {name: getattr(context, name) * self._factor for name in ("beat", "since", "t", "dt", "speed")}
        events = tuple(event._replace(age=event.age * self._factor) for event in context.trigger_events)
        return self._draw_in(runner, context._replace(**scaled, trigger_events=events))


class ShiftTransform(Transform):
    """A sketch made later by `shift`."""

    def __init__(self, sketch: Sketch, delay: float) -> None:
        super().__init__(sketch)
        self._delay = delay

    def draw(self, runner: PartRunner) -> bool:
        return self._draw_in(runner, runner.context.counted_from(self._delay))


class WarpTransform(Transform):
    """A sketch flipped by `mirror`, or turned by `rotate`."""

    def __init__(self, sketch: Sketch, get_warp: Callable[[Frame], Warp]) -> None:
        super().__init__(sketch)
        self._get_warp = get_warp

    def draw(self, runner: PartRunner) -> bool:
        f = runner.frame
        context = runner.context
        warp = self._get_warp(f)
        sources = get_led_sources(runner.surface, warp)
        if context.events or context.trigger_events or f.held.any():
            drawn_at = sources[: f.held.size]
            held = make_read_only(np.isin(np.arange(f.held.size), drawn_at[f.held.ravel()]).reshape(f.held.shape))
            context = _move_pad_events(context, runner.surface, partial(_warp_pad, warp))._replace(held=held)
        picture = runner.run_inside(self.sketch, context)
        if picture is None:
            return False
        screen = None if picture.screen is None else np.append(picture.screen, 0)[get_screen_sources(warp)]
        runner.put(Picture(picture.leds[sources], screen))
        return True


class RegionTransform(Transform):
    """A sketch kept to part of the grid by `region`."""

    def __init__(self, sketch: Sketch, area: tuple[slice, slice]) -> None:
        super().__init__(sketch)
        self._area = area

    def draw(self, runner: PartRunner) -> bool:
        f = runner.frame
        rows = range(f.rows)[self._area[0]]
        cols = range(f.cols)[self._area[1]]
        if not rows or not cols:
            return True  # This model is too small to have the region.
        surface = _get_plain_surface(len(rows), len(cols))
        context = _move_pad_events(runner.context, runner.surface, partial(_move_pad_into_region, self._area))
        picture = runner.run_inside(self.sketch, context._replace(held=f.held[self._area]), surface)
        if picture is None:
            return False
        f.grid[self._area] = picture.leds.reshape(surface.rows, surface.cols, 3)
        runner.put(Picture(f.leds, picture.screen))
        return True


def _warp_pad(warp: Warp, cell: Cell, surface: Surface) -> Pad:
    return divmod(int(get_led_sources(surface, warp)[surface.index(cell)]), surface.cols), surface


def _move_pad_into_region(area: tuple[slice, slice], cell: Cell, surface: Surface) -> Pad | None:
    rows, cols = range(surface.rows)[area[0]], range(surface.cols)[area[1]]
    if cell[0] in rows and cell[1] in cols:
        return (rows.index(cell[0]), cols.index(cell[1])), _get_plain_surface(len(rows), len(cols))
    return None


def _move_pad_events(
    context: FrameContext, surface: Surface, move: Callable[[Cell, Surface], Pad | None]
) -> FrameContext:
    """The pads' events and strokes are moved to other cells, or dropped if they have none."""
    events, trigger_events = [], []
    for event in context.events:
        if event.name != "pad" or event.row is None or event.col is None:
            events.append(event)
        elif pad := move((event.row, event.col), surface):
            (row, col), grid = pad
            events.append(replace(event, row=row, col=col, x=(col + 0.5) / grid.cols, y=(row + 0.5) / grid.rows))
    for trigger_event in context.trigger_events:
        if not isinstance(trigger_event.trigger, tuple):
            trigger_events.append(trigger_event)
        elif pad := move(trigger_event.trigger, trigger_event.surface):
            trigger_events.append(trigger_event._replace(trigger=pad[0], surface=pad[1]))
    return context._replace(events=tuple(events), trigger_events=tuple(trigger_events))


_get_plain_surface = lru_cache(Surface.plain)


def _parse_span(what: str, span: Span) -> slice:
    if span is None or isinstance(span, slice):
        return span or slice(None)
    if isinstance(span, range):
        return slice(span.start, span.stop, span.step)
    if isinstance(span, tuple | list) and len(span) == 2:
        return slice(
            *(end if end is None else validate.integer(f"each end of {what}", end, -MAX_SIDE, MAX_SIDE) for end in span)
        )
    index = validate.integer(f"{what}, unless it is (start, stop) or a slice,", span, -MAX_SIDE, MAX_SIDE)
    return slice(index, index + 1 or None)
