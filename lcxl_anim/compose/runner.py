"""Running a sketch: its frame and its state, and a runner of its own for each sketch inside it."""

from __future__ import annotations

import copy
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar
from weakref import WeakValueDictionary

from ..art.arrays import Doubles, Picture, clipped, read_only
from ..clock.beats import JUST_BEFORE
from ..desk import Deed
from ..frame import Frame, FrameData, Sketch
from ..moment import Moment
from ..phrase import Change, Phrase
from ..surface import Surface
from .common import Common
from .slips import ANOTHER_SCALE, draw_returned, has_drawn, is_on_another_scale

T = TypeVar("T")
R = TypeVar("R")
Place = tuple[Hashable, ...]  # of a part in its layer, by the names that lead to it. A save does not change it


class DroppedOut(Exception):
    """A combinator has nothing to show, as its parts have dropped out. Each of those has been reported."""


class Drawing(ABC):
    """A sketch that draws with its runner, and not only with its frame."""

    __slots__ = ()

    @abstractmethod
    def draw(self, runner: Runner) -> None: ...


class Request(NamedTuple):
    place: Place
    name: str
    moment: Moment
    deeds: list[Deed]
    sounds: list[Phrase | Change]


class Supervisor:
    """Decides what becomes of each part. This one, for `render`, lets every error through; a show's own does not."""

    def __init__(self, common: Common) -> None:
        self.common = common
        self.claims: dict[Common, int] = {}  # how many things have been asked of each, in this frame

    def draw(self, part: Runner, sketch: Sketch, moment: Moment) -> Picture | None:
        """A part's picture, or None if it has dropped out."""
        return part.run(sketch, moment)

    def attempt(self, place: Place, name: str, code: T, job: Callable[[T], R]) -> R | None:
        """The same for other code of the user's, such as an opacity."""
        return job(code)

    def is_broken(self, place: Place) -> bool:
        """Whether the newest code of a part, or of one inside it, has failed."""
        return False

    def ask(self, request: Request) -> None:
        """Take what a part's frame asks of the outside. In `render` there is none."""

    def advise(self, name: str, advice: str) -> None:
        warnings.warn(f"{name}: {advice}", stacklevel=1)


class Runner:
    """The player runs a layer with one. A combinator is given the one that runs it, to run its own parts with."""

    def __init__(
        self, surface: Surface, x: Doubles, supervisor: Supervisor, children: dict[Hashable, Runner] | None = None
    ) -> None:
        self.data, self.supervisor = FrameData(surface, x), supervisor
        self.frame = Frame(self.data)
        self.place: Place = ()
        self.common = supervisor.common
        self.author: Any = None  # for the supervisor: whose code has the state
        self.picture: Picture | None = None  # the last whole one
        self.firings: dict[str, Any] = {}  # its parts', by name: a section's outlive its turn
        self._last_drawn = b""  # its LEDs, before they were clipped
        self._self_drawing: Sketch | None = None
        self._missed: Moment | None = None  # the frames that it has sat out, as one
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
        data.moment, self._drawn = _joined(self._missed, moment) if self._missed else moment, {}
        data.sketch, data.drawn_at = sketch, moment.show_t
        data.leds.fill(0)
        data.deeds, data.sounds = [], []
        if data.screen is not None:
            data.screen.fill(0)
        try:
            self._call(sketch)
        except DroppedOut:
            self._children, self._missed, self.picture = self._drawn, None, None
            raise
        self._children, self._missed = self._drawn, None  # a child lives for as long as it is drawn
        if (data.deeds or data.sounds) and not moment.is_fading:
            self.supervisor.ask(Request(self.place, name_of(sketch), moment, data.deeds, data.sounds))
        if (drawn := data.leds.tobytes()) != self._last_drawn:  # a still keeps its array, for the pacer to skip
            self._last_drawn, data.last = drawn, read_only(clipped(data.leds))
            if is_on_another_scale(data.leds) and not isinstance(sketch, Drawing):
                self.supervisor.advise(name_of(sketch), ANOTHER_SCALE)
        data.last_screen = None if data.screen is None else clipped(data.screen)
        self.picture = Picture(data.last, data.last_screen)
        return self.picture

    def sit_out(self, moment: Moment) -> Picture | None:
        """Hold the last picture. The next frame that is drawn gets this one's events, and the beats that it reached."""
        self._missed = _joined(self._missed, moment) if self._missed else moment
        self.count_as_drawn(moment.show_t)
        rhythms = [sound for sound in self.data.sounds if isinstance(sound, Phrase) and sound.hits]
        if rhythms and not moment.is_fading:  # they cannot wait
            self.supervisor.ask(Request(self.place, name_of(self.data.sketch), moment, [], [*rhythms]))
        return self.picture

    def count_as_drawn(self, show_t: float) -> None:
        self.data.drawn_at = show_t
        for child in self._children.values():
            child.count_as_drawn(show_t)

    @property
    def is_waiting(self) -> bool:
        """Whether it, or a part that it has just run, has sat out every frame so far."""
        is_new = self._missed is not None and self.picture is None
        return is_new or any(child.is_waiting for child in self._drawn.values())

    def run_part(self, sketch: Sketch, moment: Moment, key: Hashable = None, nth: int = 0) -> Picture | None:
        """Draw a sketch inside this one, with a state of its own. None if it has dropped out.

        Another `key` starts another state. `nth` tells apart different sketches of one name.
        """
        name = name_of(sketch)
        child = self._child(name, key, None)
        child.place = (*child.place, name, nth)
        child.common = self.common if key is None else self.common.of_turn(key)
        return self.supervisor.draw(child, sketch, moment)

    def run_inside(
        self, sketch: Sketch, moment: Moment, surface: Surface | None = None, own_state: bool = False
    ) -> Picture:
        """Draw a sketch on a frame of its own, as one part with this one: the two fail together.

        A transform shares its state too, so that it can be put on and taken off while playing.
        """
        child = self._child(name_of(sketch), "inside", surface)
        child.common = self.common
        if not own_state:
            child.data.state = self.data.state
        return child.run(sketch, moment)

    def claim(self, make: Callable[[], T]) -> T:
        """An object that is the same on every controller. Parts are told apart by the order in which they ask."""
        nth = self.supervisor.claims[self.common] = self.supervisor.claims.get(self.common, -1) + 1
        return self.common.thing(nth, make)

    def so_far(self) -> Picture:
        """What has been drawn in this frame."""
        return Picture(self.data.leds, self.data.screen)

    def put(self, picture: Picture) -> None:
        """Draw a whole picture in its place."""
        self.data.leds[:] = picture.leds
        if picture.screen is not None:
            self.frame.screen[:] = picture.screen

    def twin(self) -> Runner:
        """A copy that can be run without disturbing this one."""
        children = {key: child.twin() for key, child in self._children.items()}
        twin = Runner(self.surface, self.data.x, self.supervisor, children)
        twin.data.last, twin.picture, twin.author = self.data.last, self.picture, self.author
        twin.data.last_screen, twin.data.smoothed = self.data.last_screen, dict(self.data.smoothed)
        vars(twin.data.state).update({name: _copied(value) for name, value in vars(self.data.state).items()})
        return twin

    def _call(self, sketch: Sketch) -> None:
        if isinstance(sketch, Drawing):
            sketch.draw(self)
            return
        # One that has ever drawn for itself returns things for reasons of its own.
        if (result := sketch(self.frame)) is not None and sketch is not self._self_drawing:
            if has_drawn(self.data):
                self._self_drawing = sketch
            else:
                draw_returned(result, self.frame, self.data)

    def _child(self, name: str, key: Hashable, surface: Surface | None) -> Runner:
        repeats = 0
        while (name, key, repeats) in self._drawn:
            repeats += 1
        child = self._children.get((name, key, repeats))
        if child is None or child.surface is not (surface or self.surface):
            child = Runner(surface or self.surface, surface.x if surface else self.data.x, self.supervisor)
            child.data.firings, child.firings = self.firings.setdefault(f"{name} {repeats}", ({}, {}))
        child.place = (*self.place, repeats) if repeats else self.place
        self._drawn[name, key, repeats] = child
        return child


# A sketch is called with nothing but its frame, which shows nothing of who runs it. So runners are looked up by the
# grid's array, which a copy of the frame shares.
_RUNNERS: WeakValueDictionary[int, Runner] = WeakValueDictionary()


def runner_of(frame: Frame) -> Runner:
    return _RUNNERS[id(frame.grid)]


def name_of(sketch: Any) -> str:
    return str(getattr(getattr(sketch, "func", sketch), "__name__", type(sketch).__name__))


def _joined(earlier: Moment, moment: Moment) -> Moment:
    """Two frames as one. After a jump it reaches only what lies from there on."""
    events, held = earlier.events + moment.events, moment.held
    for event in earlier.events:
        if event.kind == "press" and event.name == "pad":  # a tap counts for one frame
            held = held.copy()
            held[event.row, event.col] = True
    start = moment if abs(moment.since - earlier.beat) > JUST_BEFORE or moment.jumped_at is not None else earlier
    since, jumped_at = start.since, start.jumped_at
    strokes = (*(s._replace(age=s.age + moment.dt * moment.bpm / 60) for s in earlier.strokes), *moment.strokes)
    dt = earlier.dt + moment.dt
    sound = moment.sound._replace(is_struck=earlier.sound.is_struck or moment.sound.is_struck)
    return moment._replace(
        since=since, jumped_at=jumped_at, dt=dt, events=events, held=held, strokes=strokes, sound=sound
    )


def _copied(value: T) -> T:
    try:
        return copy.deepcopy(value)
    except Exception:  # files, sockets and generators cannot be copied: share them
        return value
