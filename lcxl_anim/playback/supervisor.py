"""Running the code of one layer on one controller, so that each part of it fails alone, and is slow alone."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from ..art.arrays import Picture
from ..compose.runner import DroppedOut, Place, Request, Runner, Supervisor, name_of
from ..frame import Sketch
from ..moment import Moment
from ..runtime import notices
from ..runtime.failure import failure_of
from ..runtime.timing import Abandoned, Timer
from .guard import Guard, TooSlow
from .layers import Layer, Version
from .ration import RECENT, Cost, Ration
from .state import CannotCarry, carried_over

T = TypeVar("T")
R = TypeVar("R")
RETRY = 0.5  # seconds until code that has failed gets another chance
FALLBACKS = 3  # versions of a part that have worked, and are kept
NO_MIDI_OUT = "The notes and CCs go nowhere. To hear them, give --midi-out, or Show(midi_out=...)."


class Services(NamedTuple):
    """What all the layers of a show share."""

    guard: Guard
    ration: Ration
    notices: notices.Notices
    timer: Timer


class Failed(Exception):
    """The user's code has failed, and that has been reported."""


@dataclass(eq=False)
class _PartVersion:
    code: Any
    version: Version  # of the layer
    worked: bool = False
    retry_at: float | None = None  # once it has failed


class LayerSupervisor(Supervisor):
    def __init__(self, layer: Layer, services: Services, on_lost_thread: Callable[[], None]) -> None:
        super().__init__(layer.common)
        self._layer, self._on_lost_thread = layer, on_lost_thread
        self._guard, self._ration, self._notices, self._timer = services
        self._version = layer.versions[-1]  # the one that is being drawn
        self._histories: dict[Place, list[_PartVersion]] = {}
        self._functions: dict[str, _PartVersion] = {}  # the latest of each name that has worked, wherever it was
        self._faults: dict[Place, _PartVersion] = {}  # the parts that have failed, in the version that did
        self._costs: dict[Place, Cost] = {}
        self._calls, self._seconds_in_parts = 0, 0.0
        self.requests: list[Request] = []

    def begin(self, version: Version) -> None:
        self._version, notices.drawing.origin = version, version.origin
        self.claims.clear()

    def draw(self, part: Runner, sketch: Sketch, moment: Moment) -> Picture | None:
        name = name_of(sketch)
        if (
            part.place not in self._histories
            and (moved := self._functions.get(name))
            and moved.version is not self._version
        ):
            self._histories[part.place] = [replace(moved)]  # a save has put it in another combinator
        if self.must_wait(part, name):
            return part.sit_out(moment)
        return self._first_that_works(
            part.place, name, sketch, lambda own: self.run(part, own.code, moment, own.version)
        )

    def attempt(self, place: Place, name: str, code: T, job: Callable[[T], R]) -> R | None:
        return self._first_that_works(place, name, code, lambda own: job(own.code))

    def is_broken(self, place: Place) -> bool:
        return any(
            where[: len(place)] == place and own.version is self._version and own.retry_at is not None
            for where, own in self._faults.items()
        )

    def ask(self, request: Request) -> None:
        self.requests.append(request)

    def perform(self) -> None:
        """Do what the layer's frame has asked for, now that it is whole."""
        requests, self.requests = self.requests, []
        for place, name, moment, deeds, sounds in requests:
            if moment.score:
                part = self._layer.name, place
                deeds = deeds + [moment.score.deed_for(sound, moment, self._layer, part) for sound in sounds]
            elif sounds:
                self._notices.say_once(NO_MIDI_OUT, self._version.origin)
            for deed in deeds:
                if not self._layer.echoes.is_echo((place, deed.subject), self, moment):
                    try:
                        deed.do()
                    except ValueError as refusal:  # as a followed clock's: one file may play with and without one
                        self.advise(name, str(refusal))

    def advise(self, name: str, advice: str) -> None:
        if (name, advice) not in self._version.reported:
            self._version.reported.add((name, advice))
            self._notices.say(f"{name}: {advice}.", self._version.origin)

    @property
    def cost(self) -> float:
        """The seconds that all its parts take to draw."""
        now = self._timer.now()
        return sum(cost.usual for cost in list(self._costs.values()) if now < cost.seen_at + RECENT)

    def must_wait(self, runner: Runner, name: str) -> bool:
        """Whether a slow part must leave this frame to the others."""
        self._calls += 1
        cost = self._costs.get(runner.place)
        if cost is None or not self._ration.is_slow(cost):
            return False
        cost.seen_at = now = self._timer.now()
        if name not in self._layer.slow:
            self._layer.slow.add(name)
            text = f"{name} takes {cost.usual * 1000:.0f} ms a frame, so it is drawn less often than the rest."
            self._notices.say(text, self._version.origin)
        return not self._ration.may_draw(id(runner), cost, now)

    def run(self, runner: Runner, sketch: Sketch, moment: Moment, version: Version) -> Picture | None:
        """Draw a version's sketch, and time it."""
        calls, outside, self._seconds_in_parts = self._calls, self._seconds_in_parts, 0.0
        began = self._timer.now()
        try:
            picture = (
                _run(runner, sketch, moment)
                if runner.author is version
                else self._take_over(runner, sketch, moment, version)
            )
        finally:
            now = self._timer.now()
            own, self._seconds_in_parts = now - began - self._seconds_in_parts, outside + now - began
        cost = self._costs.get(runner.place) or self._costs.setdefault(runner.place, Cost())
        self._ration.note(cost, own, now, has_parts=self._calls > calls)
        return picture

    def guarded(self, name: str, job: Callable[[], R], on_failure: Callable[[float], None]) -> R:
        """Do a job of the user's, or raise Failed. `on_failure` is told when it may be tried again."""
        version, asked_before = self._version, len(self.requests)

        def fail(error: BaseException) -> None:
            del self.requests[asked_before:]
            on_failure(math.inf if isinstance(error, TooSlow) else self._timer.now() + RETRY)
            failure = failure_of(name, error)
            kind = name, type(error), failure.text.partition("\n")[2]  # the same on the same line, whatever its numbers
            self._notices.fail(failure, self._layer.name, version.origin, is_news=kind not in version.reported)
            version.reported.add(kind)

        def stuck() -> None:
            fail(TooSlow())
            self._on_lost_thread()

        try:
            return self._guard.run(job, stuck)
        except BaseException as error:
            if isinstance(error, Abandoned) or (isinstance(error, TooSlow) and self._guard.is_breaking_a_caller()):
                raise
            fail(error)
            raise Failed from None

    def _first_that_works(self, place: Place, name: str, code: Any, job: Callable[[_PartVersion], R]) -> R | None:
        """This version of a part, or else the latest that has worked, or else this one again after a while."""
        history = self._history(place, code)
        own = history[-1]
        for candidate in reversed(history):
            is_sound = candidate.retry_at is None and (candidate is own or candidate.worked)
            is_retry = candidate is own and not is_sound and self._may_retry(history)
            if is_sound or is_retry:
                try:
                    result = self.guarded(name, partial(job, candidate), partial(setattr, candidate, "retry_at"))
                except Failed:
                    self._faults[place] = own
                    continue
                candidate.worked, candidate.retry_at = True, None
                if is_retry:
                    self._notices.solve(self._layer.name, name)
                return result
        return None

    def _may_retry(self, history: list[_PartVersion]) -> bool:
        """The fault may lie in a notebook variable, which the user can mend without playing the sketch again."""
        has_fallback = any(each.worked and each.retry_at is None for each in history)
        return not has_fallback and self._timer.now() >= (history[-1].retry_at or 0)

    def _history(self, place: Place, code: Any) -> list[_PartVersion]:
        """A part's versions, up to the one that is being drawn."""
        history = self._histories.get(place, [])
        for end in range(len(history), 0, -1):
            if (own := history[end - 1]).version is self._version:
                if own.code is not code:  # a sketch may make its parts anew in each frame, or choose among them
                    is_the_same = getattr(own.code, "__code__", None) is getattr(code, "__code__", None)
                    own.code, own.retry_at = code, own.retry_at if is_the_same else None
                return history[:end]
        working = [each for each in history if each.worked and each.retry_at is None][-FALLBACKS:]
        kept = [each for each in history if each in working or each is history[-1]]  # the last may be fading out
        self._histories[place] = history = [*kept, _PartVersion(code, self._version)]
        return history

    def _take_over(self, runner: Runner, sketch: Sketch, moment: Moment, version: Version) -> Picture | None:
        """Another version gets the state, which is put back as it was if that fails."""
        data, entries = runner.data, vars(runner.data.state)
        before, screen, reason = dict(entries), data.screen, ""
        data.screen = None  # it may leave the display to the device
        try:
            if entries and runner.author:
                is_newest = version is self._layer.versions[-1]
                entries.update(carried_over(before, runner.author.definitions, version.definitions, is_newest))
        except CannotCarry as error:
            entries.clear()
            reason = str(error)
        try:
            picture = _run(runner, sketch, moment)
        except BaseException:
            entries.clear()
            entries.update(before)
            data.screen = screen
            raise
        runner.author = version
        if inspect.isfunction(sketch) and sketch.__name__.isidentifier():
            self._functions[sketch.__name__] = _PartVersion(sketch, version, worked=True)
        if reason:
            self.advise(name_of(sketch), f"f.state starts afresh, as {reason}")
        return picture


def _run(runner: Runner, sketch: Sketch, moment: Moment) -> Picture | None:
    try:
        return runner.run(sketch, moment)
    except DroppedOut:
        return None
