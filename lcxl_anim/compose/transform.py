"""The transforms, which change a sketch in time or in space: `speed`, `shift`, `mirror`, `rotate` and `region`.

Presses are transformed too, so a sketch that lights the pad it was given still lights the pad that was pressed.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal, TypeVar

import numpy as np

from ..art.arrays import Picture, make_read_only
from ..devices.controls import Cell
from ..devices.events import Event
from ..devices.surface import MAX_GRID_CELLS, Surface
from ..frame.context import FrameContext
from ..frame.frame import Frame, Sketch, get_owner
from ..frame.triggers import Pad, PadMove
from ..util import validate
from ..util.calls import remember_call
from .composite import Composite, PartRunner, Wrapper, check_sketch, strip_wrappers
from .remap import Warp, get_led_sources, get_screen_sources
from .stack import Blended, find_layer

T = TypeVar("T")
Span = int | tuple[int | None, int | None] | slice | range | None


@remember_call
def speed(sketch: Sketch, factor: float) -> Sketch:
    """Play a sketch faster or slower.

        main = speed(wash, 2)

    The sketch's beats and seconds pass `factor` times as fast. `factor` must be above 0.
    """
    return _apply_transform(sketch, SpeedTransform, validate.positive("factor", factor))


@remember_call
def shift(sketch: Sketch, beats: float) -> Sketch:
    """Play a sketch later or earlier.

        main = stack(sweep, shift(sweep, 0.5))

    `beats` is subtracted from the sketch's `f.beat`, which may therefore start below 0. A sequence waits until it is 0.
    """
    return _apply_transform(sketch, ShiftTransform, validate.number("beats", beats))


@remember_call
def mirror(sketch: Sketch, axis: Literal["x", "y", "xy"] = "x", *, fold: bool = False) -> Sketch:
    """Flip a sketch, or make it symmetrical.

        main = mirror(sweep, "x", fold=True)

    `axis` is "x" to swap left and right, "y" to swap top and bottom, or "xy" for both. With `fold`, the left or top
    half stays where it is, and is reflected onto the other half.
    """
    validate.choice("axis", axis, ("x", "y", "xy"))
    warp: Warp
    if fold:
        warp = (1, 0, 0, 1, axis)
    else:
        x_sign = -1 if "x" in axis else 1
        y_sign = -1 if "y" in axis else 1
        warp = (x_sign, 0, 0, y_sign, "")
    return _apply_transform(sketch, WarpTransform, lambda f: warp)


@remember_call
def rotate(sketch: Sketch, degrees: float | Callable[[Frame], float] = 90) -> Sketch:
    """Turn a sketch clockwise about the centre.

        main = rotate(sweep, lambda f: 90 * f.bar)

    `degrees` is a number, or a function of the frame.
    """

    def get_warp(f: Frame) -> Warp:
        angle = math.radians(degrees(f) if callable(degrees) else degrees)
        cos = round(math.cos(angle), 3)
        sin = round(math.sin(angle), 3)
        return cos, sin, -sin, cos, ""

    if not callable(degrees):
        validate.number("degrees", degrees)
    return _apply_transform(sketch, WarpTransform, get_warp)


@remember_call
def region(sketch: Sketch, rows: Span = None, cols: Span = None) -> Sketch:
    """Confine a sketch to part of the grid, which it sees as its whole `f.grid`.

        main = stack(wash, region(sweep, rows=-1, cols=(0, 4)))

    `rows` and `cols` are each an index, `(start, stop)` or a slice, or None for all of them. On a model whose grid does
    not reach the region, nothing is drawn.
    """
    return _apply_transform(sketch, RegionTransform, (_parse_span("rows", rows), _parse_span("cols", cols)))


def _apply_transform(sketch: Sketch, transform: Callable[[Sketch, T], Sketch], argument: T) -> Sketch:
    """Wrap a sketch in a transform. It goes inside a `layer`, so that the blend and the opacity are kept."""
    if layer := find_layer(sketch):
        return Blended(transform(layer.sketch, argument), layer.blend, layer.opacity, layer.explicit_name)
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
        if self.length:
            self.length /= factor
        self._factor = factor

    def draw(self, runner: PartRunner) -> bool:
        context = runner.context
        factor = self._factor
        scaled = context._replace(
            beat=context.beat * factor,
            since=context.since * factor,
            t=context.t * factor,
            dt=context.dt * factor,
            speed=context.speed * factor,
            trigger_events=tuple(event._replace(age=event.age * factor) for event in context.trigger_events),
        )
        return self._draw_in(runner, scaled)


class ShiftTransform(Transform):
    """A sketch made later by `shift`."""

    def __init__(self, sketch: Sketch, delay: float) -> None:
        super().__init__(sketch)
        self._delay = delay

    def draw(self, runner: PartRunner) -> bool:
        return self._draw_in(runner, runner.context.count_from(self._delay))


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
        context = _move_pads(context, runner.surface, partial(_warp_pad, warp))
        if f.held.any():
            held_sources = sources[: f.held.size][f.held.ravel()]
            held = np.isin(np.arange(f.held.size), held_sources).reshape(f.held.shape)
            context = context._replace(held=make_read_only(held))
        picture = runner.run_inside(self.sketch, context)
        if picture is None:
            return False
        screen = None
        if picture.screen is not None:
            pixels = np.append(picture.screen, 0)  # A source of -1 picks this last, dark pixel.
            screen = pixels[get_screen_sources(warp)]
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
        surface = _get_region_surface(runner.surface, rows, cols)
        context = _move_pads(runner.context, runner.surface, partial(_move_pad_into_region, self._area))
        picture = runner.run_inside(self.sketch, context._replace(held=f.held[self._area]), surface)
        if picture is None:
            return False
        f.grid[self._area] = picture.leds.reshape(surface.rows, surface.cols, 3)
        runner.put(Picture(f.leds, picture.screen))
        return True


@lru_cache
def _get_region_surface(surface: Surface, rows: range, cols: range) -> Surface:
    return Surface.plain(surface.is_control[np.ix_(rows, cols)])


def _warp_pad(warp: Warp, cell: Cell, surface: Surface) -> Pad:
    """Return the pad on which the sketch draws what is shown at `cell`."""
    source = int(get_led_sources(surface, warp)[surface.index(cell)])
    return divmod(source, surface.cols), surface


def _move_pad_into_region(area: tuple[slice, slice], cell: Cell, surface: Surface) -> Pad | None:
    """Return a pad as it is counted within a region, or None if it is outside."""
    rows = range(surface.rows)[area[0]]
    cols = range(surface.cols)[area[1]]
    row, col = cell
    if row in rows and col in cols:
        return (rows.index(row), cols.index(col)), _get_region_surface(surface, rows, cols)
    return None


def _move_pads(context: FrameContext, surface: Surface, move: PadMove) -> FrameContext:
    """Return the frame with each pad's events moved to the pad that `move` gives, or dropped if it gives None."""
    events = [moved for event in context.events if (moved := _move_event(event, surface, move))]
    trigger_events = []
    for each in context.trigger_events:
        if not isinstance(each.trigger, tuple):
            trigger_events.append(each)
        elif pad := move(each.trigger, each.surface):
            cell, grid = pad
            event = _move_event(each.event, surface, move) or each.event
            trigger_events.append(each._replace(trigger=cell, surface=grid, event=event))
    return context._replace(
        events=tuple(events),
        trigger_events=tuple(trigger_events),
        trigger=context.trigger and (_move_event(context.trigger, surface, move) or context.trigger),
        pad_moves=(*context.pad_moves, move),
    )


def _move_event(event: Event, surface: Surface, move: PadMove) -> Event | None:
    if event.name != "pad" or event.row is None or event.col is None:
        return event
    is_on_grid = event.row < surface.rows and event.col < surface.cols  # A launch's pad may lie outside a region.
    pad = move((event.row, event.col), surface) if is_on_grid else None
    if pad is None:
        return None
    (row, col), grid = pad
    return replace(event, row=row, col=col, x=(col + 0.5) / grid.cols, y=(row + 0.5) / grid.rows)


def _parse_span(what: str, span: Span) -> slice:
    """Convert the `rows` or `cols` of `region` to a slice."""
    if span is None:
        return slice(None)
    if isinstance(span, slice):
        return span
    if isinstance(span, range):
        return slice(span.start, span.stop, span.step)
    if isinstance(span, tuple | list) and len(span) == 2:
        start, stop = span
        return slice(_parse_span_end(what, start), _parse_span_end(what, stop))
    index = validate.integer(f"{what}, unless it is (start, stop) or a slice,", span, -MAX_GRID_CELLS, MAX_GRID_CELLS)
    return slice(index, None if index == -1 else index + 1)


def _parse_span_end(what: str, end: int | None) -> int | None:
    return None if end is None else validate.integer(f"each end of {what}", end, -MAX_GRID_CELLS, MAX_GRID_CELLS)
