"""One layer on one controller: swapping its versions on the beat, and surviving them."""

import math
from dataclasses import dataclass

from ..art.arrays import Picture
from ..clock.beats import count
from ..compose.blend import between, blended, opacity_in
from ..frame import Frame, Moment
from ..runtime.failure import failure_of
from ..runtime.notices import Notices
from ..runtime.timing import Abandoned
from .guard import Guard, TooSlow
from .layers import Layer, Version

RETRY = 0.5  # seconds


@dataclass
class _RunningVersion:
    """A version as it runs here. Its last whole picture is what the layer holds when nothing works."""

    frame: Frame
    version: Version | None = None
    picture: Picture | None = None
    blend: str = "over"
    opacity: float = 1

    def over(self, below: Picture) -> Picture:
        return below if self.picture is None else blended(below, self.picture, self.blend, self.opacity)


class Player:
    def __init__(self, layer: Layer, frame: Frame, guard: Guard, notices: Notices) -> None:
        self.layer, self._guard, self._notices = layer, guard, notices
        self._take, self._surface = _RunningVersion(frame), frame._surface
        self._fading: _RunningVersion | None = None
        self._progress = 0.0

    def draw(self, moment: Moment, below: Picture) -> Picture:
        while version := self._choose(moment):
            if self._try(version, moment):
                break
        else:
            if (version := self.layer.second_chance(self._surface, moment.t)) and self._try(version, moment):
                version.failed.pop(self._surface, None)
                if not version.failed:
                    self._notices.solve(self.layer.name)
        result, fading, fade = self._take.over(below), self._fading, self._take.version and self._take.version.fade
        if not fading or not fade or self._progress >= fade:
            self._fading = None
            return result
        if fading.version and self._surface not in fading.version.failed:
            self._run(fading, fading.version, moment)
        share, self._progress = self._progress / fade, self._progress + moment.dt * moment.bpm / 60
        return between(fading.over(below), result, share)

    def _choose(self, moment: Moment) -> Version | None:
        newest = self.layer.versions[-1]
        if self._surface not in newest.failed and (newest is self._take.version or _is_due(newest, moment)):
            return newest
        current = self._take.version
        if current and self._surface not in current.failed and self._surface not in newest.failed:
            return current
        return self.layer.last_working(self._surface, but=newest)

    def _try(self, version: Version, moment: Moment) -> bool:
        old = self._take
        if version is old.version:
            return self._run(old, version, moment)
        fades = version.fade and version is self.layer.versions[-1]
        twin, state = old.frame._twin() if fades else None, dict(vars(old.frame.state))
        screen, old.frame._screen = old.frame._screen, None  # the new version may leave the display to the device
        new = _RunningVersion(old.frame, version)
        if not self._run(new, version, moment):
            old.frame._screen = screen
            vars(new.frame.state).clear()
            vars(new.frame.state).update(state)
            return False
        self._take, self._fading, self._progress = new, old if twin else None, 0.0
        old.frame = twin or old.frame
        return True

    def _run(self, take: _RunningVersion, version: Version, moment: Moment) -> bool:
        def job() -> tuple[Picture, float]:
            frame = take.frame
            return frame._run(version.sketch, moment), opacity_in(frame, version.opacity)

        def stuck() -> None:
            self._fail(version, TooSlow(), moment)
            self._take.frame, self._fading = self._take.frame._twin(), None  # the lost thread keeps the old one

        try:
            take.picture, take.opacity = self._guard.run(job, stuck)
        except Abandoned:
            raise
        except BaseException as error:
            self._fail(version, error, moment)
            return False
        take.blend, version.worked = version.blend, True
        return True

    def _fail(self, version: Version, error: BaseException, moment: Moment) -> None:
        failure = failure_of(self.layer.name, error)
        kind = type(error), failure.text.partition("\n")[2]  # the same error on the same line, whatever its numbers
        self._notices.fail(failure, is_news=kind not in version.reported)
        version.reported.add(kind)
        version.failed[self._surface] = math.inf if isinstance(error, TooSlow) else moment.t + RETRY


def _is_due(version: Version, moment: Moment) -> bool:
    """At once while the transport is stopped, as no boundary would come."""
    if not version.quantize or moment.since == moment.beat:
        return True
    span = count(moment.beat, version.quantize)
    # On a boundary, wherever a jump has led; or past the one that a frame drawn ahead has already reached.
    return span != count(moment.since, version.quantize) or span > count(version.asked, version.quantize)
