"""`stack` and `layer`, which play sketches on top of each other."""

from __future__ import annotations

import inspect

from ..frame.frame import Sketch
from ..util.calls import remember_call
from .blend import Blend, Opacity, blend_pictures, check_style, get_opacity
from .composite import Composite, Overlay, PartRunner, Wrapper, check_sketch, get_length, make_children, unpack_list


@remember_call
def layer(sketch: Sketch, blend: Blend = "over", opacity: Opacity = 1, *, name: str | None = None) -> Sketch:
    """Give a sketch its own way of blending with what lies under it, in a `stack` or in the show.

        stack(wash, layer(sparkle, "add", opacity=lambda f: f.faders[0]))

    `blend` is "over", "add", "multiply", "screen", "max" or "mask". `opacity` is 0..1, or a function of the frame.
    `name` names the result. Without it, the result keeps the sketch's own name.
    """
    check_style(blend, opacity)
    return Blended(check_sketch(sketch), blend, opacity, name)


@remember_call
def stack(*sketches: Sketch, blend: Blend = "over", name: str | None = None) -> Sketch:
    """Play sketches on top of each other. The first is the lowest.

        main = stack(wash, sparkle, blend="add")

    `blend` is "over", "add", "multiply", "screen", "max" or "mask". Wrap a sketch in `layer` to give it its own.
    `name` names the result, for saves and errors.
    """
    check_style(blend, 1)
    return Stack([check_sketch(sketch) for sketch in unpack_list(sketches)], blend, name)


def find_layer(sketch: Sketch) -> Blended | None:
    """Return the `Blended` that a sketch is, or that its decorators wrap. Return None for any other sketch."""
    inner = inspect.unwrap(sketch)
    return inner if isinstance(inner, Blended) else None


class Blended(Wrapper, Overlay):
    """A sketch with a blend and an opacity, made by `layer`."""

    __slots__ = ("blend", "opacity")

    def __init__(self, sketch: Sketch, blend: Blend, opacity: Opacity, name: str | None = None) -> None:
        super().__init__(sketch, name)
        self.blend = blend
        self.opacity = opacity

    def draw(self, runner: PartRunner) -> bool:
        """Draw the inner one in `layer(layer(sketch, "add"), "mask")`.

        This is not called for the outer one, as the runner reads its blend and its opacity and applies them itself.
        """
        top = runner.run_inside(self.sketch, runner.context)
        if top:
            runner.put(blend_pictures(runner.drawn, top, self.blend, get_opacity(runner.frame, self.opacity)))
        return top is not None


class Stack(Composite):
    """Sketches on top of each other, made by `stack`."""

    def __init__(self, sketches: list[Sketch], blend: Blend, name: str | None) -> None:
        length = max(filter(None, map(get_length, sketches)), default=None)
        super().__init__("stack", name, length, make_children(sketches, is_repeat_same_part=False))
        self._blend = blend
        self._is_decorated_layer = [not isinstance(each, Blended) and bool(find_layer(each)) for each in sketches]

    def draw(self, runner: PartRunner) -> bool:
        has_drawn = False
        for child, is_decorated_layer in zip(self.children, self._is_decorated_layer, strict=True):
            if is_decorated_layer:
                # In `decorator(layer(sketch, "add"))` the blending happens inside a plain function. So that function
                # must start from what the lower parts have drawn, and not from black.
                if runner.call_part(child.sketch, runner.context):
                    has_drawn = True
                continue
            blend = self._blend if has_drawn else "over"  # The lowest part has nothing to blend with.
            if picture := runner.run_part(child, runner.context, below=runner.drawn, blend=blend):
                runner.put(picture)
                has_drawn = True
        return has_drawn or not self.children  # False means that every part has failed, which an empty stack has not.
