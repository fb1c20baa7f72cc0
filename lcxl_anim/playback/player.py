"""One layer on one controller: swapping its versions on the beat, and surviving them."""

import math
from dataclasses import dataclass

from ..art.arrays import Picture
from ..clock.beats import count
from ..compose.blend import between, blended, opacity_in
from ..compose.runner import Runner
from ..frame import Moment
from ..runtime.failure import failure_of
from ..runtime.notices import Notices
from ..runtime.timing import Abandoned
from .guard import Guard, TooSlow
from .layers import Layer, Version

RETRY = 0.5  # seconds until a version that has failed gets another chance


@dataclass
class _RunningVersion:
    """A version as it runs here. Its last whole picture is what the layer holds when nothing works."""

    runner: Runner
    version: Version | None = None
    picture: Picture | None = None
    blend: str = "over"
    opacity: float = 1

    def over(self, below: Picture) -> Picture:
        return below if self.picture is None else blended(below, self.picture, self.blend, self.opacity)


class Player:
    def __init__(self, layer: Layer, runner: Runner, guard: Guard, notices: Notices) -> None:
        self.layer, self._surface, self._guard, self._notices = layer, runner.surface, guard, notices
        self._current = _RunningVersion(runner)
        self._fading: _RunningVersion | None = None  # the version before, while it fades out
        self._faded = 0.0  # beats since that began

    def draw(self, moment: Moment, below: Picture) -> Picture:
        while version := self._choose(moment):  # each failure takes one version out of the choice
            if self._try(version, moment):
                break
        else:
            self._give_second_chance(moment)
        return self._with_fade(moment, below)

    def _choose(self, moment: Moment) -> Version | None:
        newest, current = self.layer.versions[-1], self._current.version
        if self._is_sound(newest):
            if newest is current or _is_due(newest, moment):
                return newest
            if current and self._is_sound(current):  # it plays on until the newest is due
                return current
        return self.layer.last_working(self._surface, but=newest)

    def _is_sound(self, version: Version) -> bool:
        return self._surface not in version.failed

    def _give_second_chance(self, moment: Moment) -> None:
        version = self.layer.second_chance(self._surface, moment.t)
        if version and self._try(version, moment):
            version.failed.pop(self._surface, None)
            if not version.failed:
                self._notices.solve(self.layer.name)

    def _with_fade(self, moment: Moment, below: Picture) -> Picture:
        result, fading = self._current.over(below), self._fading
        fade = self._current.version.fade if self._current.version else 0
        if not fading or self._faded >= fade:
            self._fading = None
            return result
        if fading.version and self._is_sound(fading.version):
            self._run(fading, fading.version, moment)
        share, self._faded = self._faded / fade, self._faded + moment.dt * moment.bpm / 60
        return between(fading.over(below), result, share)

    def _try(self, version: Version, moment: Moment) -> bool:
        """Draw a version. Another one than the current takes over its state, which is put back if it fails."""
        old, data = self._current, self._current.runner.data
        if version is old.version:
            return self._run(old, version, moment)
        fades = version.fade and version is self.layer.versions[-1]
        twin, state = old.runner.twin() if fades else None, dict(vars(data.state))
        screen, data.screen = data.screen, None  # the new version may leave the display to the device
        new = _RunningVersion(old.runner, version)
        if not self._run(new, version, moment):
            data.screen = screen
            vars(data.state).clear()
            vars(data.state).update(state)
            return False
        self._current, self._fading, self._faded = new, old if twin else None, 0.0
        old.runner = twin or old.runner
        return True

    def _run(self, running: _RunningVersion, version: Version, moment: Moment) -> bool:
        def job() -> tuple[Picture, float]:
            runner = running.runner
            return runner.run(version.sketch, moment), opacity_in(runner.frame, version.opacity)

        def stuck() -> None:
            self._fail(version, TooSlow(), moment)
            self._current.runner, self._fading = self._current.runner.twin(), None  # the lost thread keeps the old one

        try:
            running.picture, running.opacity = self._guard.run(job, stuck)
        except Abandoned:
            raise
        except BaseException as error:
            self._fail(version, error, moment)
            return False
        running.blend, version.worked = version.blend, True
        return True

    def _fail(self, version: Version, error: BaseException, moment: Moment) -> None:
        failure = failure_of(self.layer.name, error)
        kind = type(error), failure.text.partition("\n")[2]  # the same error on the same line, whatever its numbers
        self._notices.fail(failure, is_news=kind not in version.reported)
        version.reported.add(kind)
        version.failed[self._surface] = math.inf if isinstance(error, TooSlow) else moment.t + RETRY


def _is_due(version: Version, moment: Moment) -> bool:
    is_stopped = moment.since == moment.beat  # no boundary would come
    if not version.quantize or is_stopped:
        return True
    span = count(moment.beat, version.quantize)
    on_boundary = span != count(moment.since, version.quantize)  # wherever a jump has led
    missed_boundary = span > count(version.asked, version.quantize)  # a frame drawn ahead had already reached it
    return on_boundary or missed_boundary
