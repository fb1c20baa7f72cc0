"""Running a sketch: its frame and its state, and a runner of its own for each sketch inside it."""

import copy
from collections.abc import Hashable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from ..art.arrays import Floats, Picture, clipped, read_only
from ..frame import Frame, FrameData, Moment, Sketch
from ..surface import Surface

T = TypeVar("T")


class Runner:
    """The player runs a layer with one. A combinator is given the one that runs it, to run its own parts with."""

    def __init__(
        self, surface: Surface, x: Floats | None = None, children: "dict[Hashable, Runner] | None" = None
    ) -> None:
        self.data = FrameData(surface, surface.x if x is None else x)
        self.frame = Frame(self.data)
        self._children = children or {}  # those of the last whole frame
        self._drawn: dict[Hashable, Runner] = {}  # and of the one that is being drawn
        _RUNNERS[id(self.data.grid)] = self

    @property
    def moment(self) -> Moment:
        return self.data.moment

    @property
    def surface(self) -> Surface:
        return self.data.surface

    def run(self, sketch: Sketch, moment: Moment) -> Picture:
        """Draw one frame. If the sketch raises, `f.last` and the children are still those of the last whole one."""
        data = self.data
        data.moment, self._drawn = moment, {}
        data.leds.fill(0)
        if data.screen is not None:
            data.screen.fill(0)
        sketch(self.frame)
        self._children = self._drawn  # a child lives for as long as it is drawn
        data.last = read_only(clipped(data.leds))
        return Picture(data.last, None if data.screen is None else clipped(data.screen))

    def run_part(self, sketch: Sketch, moment: Moment | None = None, key: Hashable = None) -> Picture:
        """Draw a sketch inside this one, with a state of its own. Another `key` starts another state."""
        return self._child((name_of(sketch), key), None).run(sketch, moment or self.moment)

    def run_transformed(self, sketch: Sketch, moment: Moment, surface: Surface | None = None) -> Picture:
        """The same for a transform, which shares its state, so that it can be put on and taken off while playing."""
        child = self._child(name_of(sketch), surface)
        child.data.state = self.data.state
        return child.run(sketch, moment)

    def so_far(self) -> Picture:
        """What has been drawn in this frame."""
        return Picture(self.data.leds, self.data.screen)

    def put(self, picture: Picture) -> None:
        """Draw a whole picture in its place."""
        self.data.leds[:] = picture.leds
        if picture.screen is not None:
            self.frame.screen[:] = picture.screen

    def twin(self) -> "Runner":
        """A copy that can be run without disturbing this one."""
        children = {key: child.twin() for key, child in self._children.items()}
        twin = Runner(self.surface, self.data.x, children)
        twin.data.last = self.data.last
        vars(twin.data.state).update({name: _copied(value) for name, value in vars(self.data.state).items()})
        return twin

    def _child(self, key: Hashable, surface: Surface | None) -> "Runner":
        while key in self._drawn:
            key = (key, "again")
        child = self._children.get(key)
        if child is None or child.surface is not (surface or self.surface):
            child = Runner(surface) if surface else Runner(self.surface, self.data.x)
        self._drawn[key] = child
        return child


# A sketch is called with nothing but its frame, which shows nothing of who runs it. So runners are looked up by the
# grid's array, which a copy of the frame shares.
_RUNNERS: WeakValueDictionary[int, Runner] = WeakValueDictionary()


def runner_of(frame: Frame) -> Runner:
    return _RUNNERS[id(frame.grid)]


def name_of(sketch: Any) -> str:
    return str(getattr(getattr(sketch, "func", sketch), "__name__", type(sketch).__name__))


def _copied(value: T) -> T:
    try:
        return copy.deepcopy(value)
    except Exception:  # files, sockets and generators cannot be copied: share them
        return value
