"""What the runners of a show have in common: the guard, the throttle, and the ways of reporting to the user."""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

from ..devices.surface import Surface
from ..midi.midi_out import MidiOut
from ..runtime.failure import make_failure
from ..runtime.notices import Notices, drawing
from ..runtime.timing import Abandoned
from .guard import Guard, TooSlow
from .layers import Layer
from .parts import PartVersion
from .throttle import Throttle

RETRY = 0.5  # The seconds until code that has failed gets another chance.


class Services(NamedTuple):
    """The objects that all layers share. A render has no guard, notices or output: it lets errors through."""

    now: Callable[[], float]
    throttle: Throttle
    guard: Guard | None = None
    notices: Notices | None = None
    midi_out: MidiOut | None = None

    def run_guarded(
        self,
        layer: Layer,
        version: PartVersion,
        surface: Surface,
        draw: Callable[[], None],
        on_stuck: Callable[[], None],
        is_quiet: bool,
    ) -> bool:
        """Call `draw`, note whether that version works on this grid, and return the same."""
        if self.guard is None or self.notices is None:
            draw()
            return True

        def give_up() -> None:
            self._fail(layer, version, surface, TooSlow(), is_quiet)
            on_stuck()

        destination = getattr(drawing, "destination", None)
        drawing.destination = version.layer_version.destination
        try:
            self.guard.run(draw, give_up)
        except BaseException as error:
            if isinstance(error, Abandoned) or (isinstance(error, TooSlow) and self.guard.is_interrupting_outer_call()):
                raise
            self._fail(layer, version, surface, error, is_quiet)
            return False
        finally:
            drawing.destination = destination
        version.has_worked = True
        if version.has_failed_on(surface):
            del version.retry_at[surface]
            if not version.retry_at:
                self.notices.resolve(layer.name, version.label)
        return True

    def advise(self, version: PartVersion, advice: str) -> None:
        """Tell the user something about a part, once for each save."""
        text = f"{version.label}: {advice}"
        if self.notices is None:
            warnings.warn(text, stacklevel=1)
        elif text not in version.layer_version.reported:
            version.layer_version.reported.add(text)
            self.notices.say(f"{text}.", version.layer_version.destination)

    def report_slowness(self, layer: Layer, version: PartVersion, seconds: float) -> None:
        if self.notices and version.label not in layer.slow_labels:
            layer.slow_labels.add(version.label)
            text = f"{version.label} takes {seconds * 1000:.0f} ms a frame, so it is drawn less often than the rest."
            self.notices.say(text, version.layer_version.destination)

    def _fail(self, layer: Layer, version: PartVersion, surface: Surface, error: BaseException, is_quiet: bool) -> None:
        """Mark a version as failed. Show the error, unless it `is_quiet`, or this save has had it on the same line."""
        version.retry_at[surface] = math.inf if isinstance(error, TooSlow) else self.now() + RETRY
        saved = version.layer_version
        saved.has_failures = True
        if isinstance(error, NameError):
            saved.undefined_names.add(error.name)
        failure = make_failure(version.name, error, version.label)
        kind = version.label, type(error), failure.text.partition("\n")[2]
        if self.notices and not is_quiet:
            self.notices.fail(
                failure, (layer.name, version.label), saved.destination, should_report=kind not in saved.reported
            )
        saved.reported.add(kind)
