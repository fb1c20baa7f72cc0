"""The base class of the combinators, and the interface through which they draw their parts."""

from __future__ import annotations

import inspect
import os
import reprlib
import textwrap
from abc import abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import Any, NamedTuple, Protocol, Self, TypeVar

from ..art.arrays import Picture
from ..art.rhythm import Hits, Rhythm
from ..clock.beats import count_spans
from ..devices.surface import Surface
from ..frame.context import FrameContext
from ..frame.frame import Frame, Sketch, get_owner
from ..frame.state import State
from ..frame.triggers import Trigger, TriggerEvent
from ..util.calls import get_call
from ..util.wording import make_printable

T = TypeVar("T")
MAX_REPR_LENGTH = 300
MAX_TRIGGER_DELAY = 0.03  # A trigger that comes up to this many seconds after a boundary still counts as on it.


class Child(NamedTuple):
    """One of the sketches that a combinator is made of."""

    name: str
    number: int  # It tells apart the children of one combinator that have the same name.
    sketch: Sketch


class PartRunner(Protocol):
    """What a combinator draws with. `playback/runner.py` implements it."""

    @property
    def frame(self) -> Frame:
        """The frame to draw on. Asking for it costs a copy of the picture, which `drawn` and `put` do without."""

    @property
    def state(self) -> State: ...

    @property
    def context(self) -> FrameContext: ...

    @property
    def surface(self) -> Surface: ...

    @property
    def drawn(self) -> Picture:
        """What has been drawn in this frame so far."""

    def put(self, picture: Picture) -> None:
        """Replace what has been drawn so far."""

    def run_part(
        self,
        child: Child,
        context: FrameContext,
        run_key: Hashable = None,
        below: Picture | None = None,
        blend: str = "over",
    ) -> Picture | None:
        """Draw a child as a part of its own, and return it laid on `below`. Return None if it has dropped out.

        A new `run_key` starts the child again, with a new `f.state`. A child from `layer` uses its own blend.
        """

    def call_part(self, sketch: Sketch, context: FrameContext) -> bool:
        """Draw a sketch as a part of its own that goes on from what has been drawn. Return False if it dropped out."""

    def end_part(self, run_key: Hashable, beat: float) -> None:
        """Say that the child with this key ended at an earlier position than the frame's."""

    def run_inside(self, sketch: Sketch, context: FrameContext, surface: Surface | None = None) -> Picture | None:
        """Draw a sketch on a frame of its own, but as the same part: the two share `f.state`, and fail together."""

    def expect(self, hits: Hits, context: FrameContext) -> None:
        """Ask for a frame exactly on the next of some positions, because a part may start or end there."""

    def name_pads(self, triggers: Collection[Trigger]) -> None:
        """Say which triggers this part has a use for, so that no `launch` takes their presses as "pad"."""

    def is_named_pad(self, event: TriggerEvent) -> bool:
        """Return whether some part has called `name_pads` with the pad that was pressed."""

    def share(self, make: Callable[[], T]) -> T:
        """Return an object that is the same on every controller, for as long as this part plays."""

    def identify(self, children: tuple[Child, ...]) -> list[frozenset[object]]:
        """Return the identities of each child and of the parts in it. They stay the same from save to save."""

    def find_chosen_parts(self, is_before_save: bool) -> frozenset[object]:
        """Return the identities of the layer's parts that are playing in a scene.

        With `is_before_save`, return only those that an earlier version of the layer drew last.
        """

    def is_broken(self, child: Child) -> bool:
        """Return whether the newest code of a child, or of a part in it, has failed."""

    def advise(self, advice: str) -> None:
        """Show the user a notice about this part, once."""


class Composite:  # This is not an `ABC`, because those make `isinstance` slow, and every frame calls that.
    """A sketch that is made of other sketches, or from a file.

    It never changes once it is made. Its state is kept in its frame, so that it can play on many controllers at once.
    """

    # Attributes in `__dict__` are copied by users' decorators, so those that others read are in slots.
    __slots__ = ("__dict__", "__weakref__", "_call", "children", "explicit_name", "length")

    def __init__(
        self, default_name: str, name: str | None = None, length: float | None = None, children: Iterable[Child] = ()
    ) -> None:
        if name is not None and not (isinstance(name, str) and name.strip()):
            raise ValueError(f"name takes some text, not {name!r:.60}")
        self.explicit_name = name
        self.__name__ = self.__qualname__ = name or default_name
        self.length = length  # In beats, if it has one.
        self.children = tuple(children)

    @abstractmethod
    def draw(self, runner: PartRunner) -> bool:
        """Draw one frame. Return False if there is nothing to show, because every part has dropped out."""

    def __call__(self, f: Frame) -> None:
        runner: PartRunner = get_owner(f)
        runner.call_part(self, runner.context)

    def __deepcopy__(self, memo: object) -> Self:
        return self  # Like a function, it is not copied with the state that holds it.

    def __repr__(self) -> str:
        return f"<sketch {make_printable(textwrap.shorten(_describe(self), MAX_REPR_LENGTH, placeholder=' ...'))}>"


class Overlay(Composite):
    """A combinator that draws on black. If a sketch calls it, the result is laid over what that sketch has drawn."""

    def __call__(self, f: Frame) -> None:
        runner: PartRunner = get_owner(f)
        if picture := runner.run_part(Child(self.__name__, 0, self), runner.context, below=runner.drawn):
            runner.put(picture)


class Wrapper(Composite):
    """A combinator that changes how one sketch looks. It keeps that sketch's name, and the two are one part."""

    __slots__ = ("sketch",)

    def __init__(self, sketch: Sketch, name: str | None = None) -> None:
        super().__init__(get_name(sketch), name, get_length(sketch))
        self.sketch = sketch
        if name is None and isinstance(sketch, Composite):
            self.explicit_name = sketch.explicit_name


def get_name(sketch: Any) -> str:
    function = getattr(sketch, "func", sketch)  # A `functools.partial` takes the name of its function.
    return str(getattr(function, "__name__", type(sketch).__name__))


def _describe(value: Any) -> str:
    """Return an argument of a combinator as it would be typed, such as "stack(wash, mirror(sweep))"."""
    if call := get_call(value):
        arguments = [*map(_describe, call.args), *(f"{name}={_describe(each)}" for name, each in call.kwargs.items())]
        return f"{call.function.__name__}({', '.join(arguments)})"
    if isinstance(value, list | tuple):
        items = ", ".join(map(_describe, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_describe(each)}" for key, each in value.items()) + "}"
    if isinstance(value, os.PathLike):
        return repr(os.path.basename(value))
    return get_name(value) if callable(value) else reprlib.repr(value)


def get_length(sketch: Sketch) -> float | None:
    """Return a sketch's length in beats, or None if it has none."""
    sketch = inspect.unwrap(sketch)  # A user's decorator does not change the length.
    return sketch.length if isinstance(sketch, Composite) else None


def strip_wrappers(sketch: Sketch) -> Sketch:
    while isinstance(sketch, Wrapper):
        sketch = sketch.sketch
    return sketch


def get_core(sketch: Sketch) -> Sketch:
    """Return a sketch without its transforms, and without the user's decorators."""
    return strip_wrappers(inspect.unwrap(strip_wrappers(sketch)))


def get_children(sketch: Sketch) -> tuple[Child, ...]:
    """Return the sketches that a sketch is made of. A plain function has none."""
    core = get_core(sketch)
    return core.children if isinstance(core, Composite) else ()


def check_sketch(sketch: Any) -> Sketch:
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


def make_children(sketches: Iterable[Sketch], is_repeat_same_part: bool = True) -> list[Child]:
    """Number the sketches that have the same name.

    With `is_repeat_same_part`, a sketch that is given twice gets the same number both times, and so is one part.
    """
    children = []
    numbers: dict[str, dict[int, int]] = {}
    for index, sketch in enumerate(sketches):
        name = get_name(sketch)
        namesakes = numbers.setdefault(name, {})
        key = id(sketch) if is_repeat_same_part else index
        number = namesakes.setdefault(key, len(namesakes))
        children.append(Child(name, number, sketch))
    return children


def unpack_list(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """Accept one list in place of several arguments."""
    return tuple(arguments[0]) if len(arguments) == 1 and isinstance(arguments[0], list) else arguments


def find_boundary(runner: PartRunner, quantize: float, age: float | None) -> float | None:
    """Return the position at which something that waits for a multiple of `quantize` starts, or None if not yet.

    If the press that asked for it is in this frame, `age` is the beats since that press. Frames are drawn ahead, so the
    press may have been in time for a boundary that has been drawn already.
    """
    context = runner.context
    if not quantize:
        # Notes must count from the press itself. Lights alone look better if they start from their first frame.
        return context.beat - age if age is not None and context.show.has_midi_out else context.beat
    runner.expect(Hits.every(quantize), context)
    since = context.since
    if age is not None:
        since = context.beat - age - MAX_TRIGGER_DELAY * context.speed * context.bpm / 60
    spans_passed = count_spans(since, quantize)
    if count_spans(context.beat, quantize) > spans_passed:
        return (spans_passed + 1) * quantize
    return None
