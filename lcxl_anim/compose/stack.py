"""Sketches on top of each other."""

from __future__ import annotations

from ..frame import Sketch
from .blend import Blend, Opacity, blended, check_style, opacity_in
from .composite import Composite, checked, length_of, unpacked
from .runner import Runner, name_of


def layer(sketch: Sketch, blend: Blend = "over", opacity: Opacity = 1) -> Sketch:
    """A sketch that blends with what lies under it in a `stack`. `opacity` may be a function of the frame."""
    check_style(blend, opacity)
    return Blended(checked(sketch), blend, opacity)


def stack(*sketches: Sketch, blend: Blend = "over") -> Sketch:
    """Sketches on top of each other, the first lowest. Wrap one in `layer` to give it its own blend and opacity."""
    check_style(blend, 1)
    parts = enumerate(unpacked(sketches))
    return Stack([part if isinstance(part, Blended) else layer(part, blend if n else "over") for n, part in parts])


class Blended(Composite):
    def __init__(self, sketch: Sketch, blend: Blend, opacity: Opacity) -> None:
        super().__init__(name_of(sketch), length_of(sketch))
        self.sketch, self.blend, self.opacity = sketch, blend, opacity

    def draw(self, runner: Runner) -> None:
        below, top = runner.so_far(), runner.run_part(self.sketch)
        runner.put(blended(below, top, self.blend, opacity_in(runner.frame, self.opacity)))


class Stack(Composite):
    def __init__(self, layers: list[Sketch]) -> None:
        super().__init__("stack", max(filter(None, map(length_of, layers)), default=None))
        self._layers = layers

    def draw(self, runner: Runner) -> None:
        for each in self._layers:
            each(runner.frame)
