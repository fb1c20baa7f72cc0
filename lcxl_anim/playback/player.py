"""One layer on one canvas: swapping its versions on the beat, and surviving them."""

from collections.abc import Callable
from dataclasses import dataclass

from ..art.arrays import Doubles, Picture
from ..clock.beats import count
from ..compose.blend import between, blended, opacity_in
from ..compose.runner import Runner
from ..moment import Moment
from ..surface import Surface
from .layers import Layer, Version
from .supervisor import Failed, LayerSupervisor, Services

Cut = Callable[[Picture], Picture]  # to one controller's share


@dataclass
class _RunningVersion:
    """A version as it runs here. Its last whole picture is what the layer holds when nothing works."""

    runner: Runner
    version: Version | None = None
    picture: Picture | None = None
    blend: str = "over"
    opacity: float = 1

    def over(self, below: Picture, cut: Cut) -> Picture:
        return below if self.picture is None else blended(below, cut(self.picture), self.blend, self.opacity)


class Player:
    def __init__(self, layer: Layer, surface: Surface, x: Doubles, services: Services) -> None:
        self.layer, self._surface, self._services = layer, surface, services
        self.supervisor = LayerSupervisor(layer, services, self._leave_to_the_lost_thread)
        self._current = _RunningVersion(Runner(surface, x, self.supervisor))
        self._fading: _RunningVersion | None = None  # the version before, while it fades out
        self._faded, self._share = 0.0, 0.0  # beats since that began, and how much of the current one shows

    def play(self, moment: Moment) -> None:
        while version := self._choose(moment):  # each failure takes one version out of the choice
            if self._try(version, moment):
                break
        else:
            self._give_second_chance(moment)
        if self._fading:
            self._fade(self._fading, moment)
        if self.supervisor.requests:
            self.supervisor.perform()

    def over(self, below: Picture, cut: Cut) -> Picture:
        """What has just been played, on the layers below."""
        result = self._current.over(below, cut)
        return between(self._fading.over(below, cut), result, self._share) if self._fading else result

    def _choose(self, moment: Moment) -> Version | None:
        newest, current = self.layer.versions[-1], self._current.version
        if self._is_sound(newest):
            if newest is current or _is_due(newest, moment):
                return newest
            moment.expect_multiple(newest.quantize)
            if current and self._is_sound(current):  # it plays on until the newest is due
                return current
        return self.layer.last_working(self._surface, but=newest)

    def _is_sound(self, version: Version) -> bool:
        return self._surface not in version.failed

    def _give_second_chance(self, moment: Moment) -> None:
        version = self.layer.second_chance(self._surface, self._services.timer.now())
        if version and self._try(version, moment):
            version.failed.pop(self._surface, None)
            if not version.failed:
                self._services.notices.solve(self.layer.name, self.layer.name)

    def _fade(self, fading: _RunningVersion, moment: Moment) -> None:
        fade = self._current.version.fade if self._current.version else 0
        if self._faded >= fade:
            self._fading = None
            return
        if fading.version and self._is_sound(fading.version):
            self._go_on(fading, fading.version, moment._replace(is_fading=True))
        self._share, self._faded = self._faded / fade, self._faded + moment.dt * moment.bpm / 60

    def _try(self, version: Version, moment: Moment) -> bool:
        """Draw a version. Another one than the current takes its place, if it works."""
        old = self._current
        if version is old.version:
            return self._go_on(old, version, moment)
        if not version.worked and not version.failed:  # its first frame: errors so far were those of other versions
            self._services.notices.solve(self.layer.name)
        twin = old.runner.twin() if version.fade and version is self.layer.versions[-1] else None
        new = _RunningVersion(old.runner, version)
        if not self._run(new, version, moment):
            return False
        self._current, self._fading, self._faded = new, old if twin else None, 0.0
        old.runner = twin or old.runner
        return True

    def _go_on(self, running: _RunningVersion, version: Version, moment: Moment) -> bool:
        if self._is_sound(version) and self.supervisor.must_wait(running.runner, self.layer.name):
            running.runner.sit_out(moment)
            return True
        return self._run(running, version, moment)

    def _run(self, running: _RunningVersion, version: Version, moment: Moment) -> bool:
        supervisor, runner = self.supervisor, running.runner

        def job() -> tuple[Picture | None, float]:
            return supervisor.run(runner, version.sketch, moment, version), opacity_in(runner.frame, version.opacity)

        def failed(retry_at: float) -> None:
            version.failed[self._surface] = retry_at

        supervisor.begin(version)
        try:
            running.picture, running.opacity = supervisor.guarded(self.layer.name, job, failed)
        except Failed:
            return False
        running.blend, version.worked = version.blend, True
        return True

    def _leave_to_the_lost_thread(self) -> None:
        """It keeps the runner that it is stuck in."""
        self._current.runner, self._fading = self._current.runner.twin(), None


def _is_due(version: Version, moment: Moment) -> bool:
    if not version.quantize or moment.is_stopped or moment.reaches(version.quantize):  # wherever a jump has led
        return True
    # A frame that was drawn ahead may have been past the boundary.
    return count(moment.beat, version.quantize) > count(version.asked, version.quantize)
