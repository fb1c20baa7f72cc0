"""Sketches on top of each other."""

from __future__ import annotations

import inspect
from functools import partial

from ..frame import Sketch
from .blend import Blend, Opacity, blended, check_style, opacity_in
from .composite import Composite, checked, length_of, numbered, unpacked
from .runner import DroppedOut, Runner, name_of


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
    return Stack([checked(sketch) for sketch in unpacked(sketches)], blend)


def layer_in(sketch: Sketch) -> Blended | None:
    """What `layer` made, if that is what a sketch is, under any decorators."""
    inner = inspect.unwrap(sketch)
    return inner if isinstance(inner, Blended) else None


class Blended(Composite):
    """A sketch with a blend and an opacity, made by `layer`."""

    __slots__ = ("blend", "opacity", "sketch")

    def __init__(self, sketch: Sketch, blend: Blend, opacity: Opacity) -> None:
        super().__init__(name_of(sketch), length_of(sketch), [sketch])
        self.sketch, self.blend, self.opacity = sketch, blend, opacity

    def draw(self, runner: Runner) -> None:
        if not self.lay_on(runner, self.blend):
            raise DroppedOut

    def lay_on(self, runner: Runner, blend: Blend, nth: int = 0) -> bool:
        """Return whether it is there."""
        top, opacity = runner.run_part(self.sketch, runner.moment), self._opacity_in(runner, nth)
        if top is None or opacity is None:
            return False
        runner.put(blended(runner.so_far(), top, blend, opacity))
        return True

    def _opacity_in(self, runner: Runner, nth: int) -> float | None:
        if not callable(self.opacity):
            return self.opacity
        place, name = (*runner.place, self.__name__, nth, "opacity"), self.__name__
        return runner.supervisor.attempt(place, name, self.opacity, partial(opacity_in, runner.frame))


class Stack(Composite):
    """Sketches on top of each other, made by `stack`."""

    def __init__(self, sketches: list[Sketch], blend: Blend) -> None:
        super().__init__("stack", max(filter(None, map(length_of, sketches)), default=None), sketches)
        layers = [sketch if layer_in(sketch) else Blended(sketch, blend, 1) for sketch in sketches]
        self._parts = list(zip(sketches, layers, numbered(layers), strict=True))

    def draw(self, runner: Runner) -> None:
        is_empty = True
        for sketch, part, nth in self._parts:
            if not isinstance(part, Blended):  # a layer under a user's decorator
                part(runner.frame)
            elif not part.lay_on(runner, "over" if is_empty and part is not sketch else part.blend, nth):
                continue
            is_empty = False  # the stack's own blend is for all but the lowest that is there
        if is_empty and self._parts:
            raise DroppedOut
