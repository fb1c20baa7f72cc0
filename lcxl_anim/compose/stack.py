"""Sketches on top of each other."""

from __future__ import annotations

import inspect

from ..frame import Sketch
from .blend import Blend, Opacity, blended, check_style, opacity_in
from .composite import Composite, checked, length_of, unpacked
from .runner import Runner, name_of


def layer(sketch: Sketch, blend: Blend = "over", opacity: Opacity = 1) -> Sketch:
    """A sketch that blends with what lies under it in a `stack`.

    `blend` is "over", "add", "multiply", "screen", "max" or "mask". `opacity` is 0..1, or a function of the frame.
    """
    check_style(blend, opacity)
    return Blended(checked(sketch), blend, opacity)


def stack(*sketches: Sketch, blend: Blend = "over") -> Sketch:
    """Sketches on top of each other, the first lowest.

    `blend` is "over", "add", "multiply", "screen", "max" or "mask". Wrap a sketch in `layer` to give it its own.
    """
    check_style(blend, 1)
    parts = enumerate(unpacked(sketches))
    return Stack([part if layer_in(part) else layer(part, blend if n else "over") for n, part in parts])


def layer_in(sketch: Sketch) -> Blended | None:
    """What `layer` made, if that is what a sketch is, under any decorators."""
    inner = inspect.unwrap(sketch)
    return inner if isinstance(inner, Blended) else None


class Blended(Composite):
    """A sketch with a blend and an opacity, made by `layer`."""

    __slots__ = ("blend", "opacity", "sketch")

    def __init__(self, sketch: Sketch, blend: Blend, opacity: Opacity) -> None:
        super().__init__(name_of(sketch), length_of(sketch))
        self.sketch, self.blend, self.opacity = sketch, blend, opacity

    def draw(self, runner: Runner) -> None:
        below, top = runner.so_far(), runner.run_part(self.sketch)
        runner.put(blended(below, top, self.blend, opacity_in(runner.frame, self.opacity)))


class Stack(Composite):
    """Sketches on top of each other, made by `stack`."""

    def __init__(self, layers: list[Sketch]) -> None:
        super().__init__("stack", max(filter(None, map(length_of, layers)), default=None))
        self._layers = layers

    def draw(self, runner: Runner) -> None:
        for each in self._layers:
            each(runner.frame)
