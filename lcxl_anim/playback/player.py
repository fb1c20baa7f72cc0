"""One layer on one canvas: bringing in each new version on the beat."""

import math
from collections.abc import Mapping

from ..art.arrays import Picture
from ..clock.beats import count_spans
from ..compose.blend import interpolate
from ..frame.context import FrameContext
from .layers import Layer
from .parts import LayerVersion
from .pool import Canvas, RunnerPool
from .services import Services

Canvases = Mapping[int | None, Canvas]  # The shared canvas under None, and each controller's own under its index.
Contexts = Mapping[int | None, FrameContext]  # One frame, as it is on each of those.


class Player:
    """Plays one layer. Its pool is None while the layer waits for its first beat, or is on another controller."""

    def __init__(self, layer: Layer, services: Services, canvas_index: int) -> None:
        self.layer = layer
        self.pool: RunnerPool | None = None
        self.next_change = math.inf  # The free beat at which a version that waits will come in.
        self._services = services
        self._canvas_index = canvas_index
        self._version: LayerVersion | None = None
        self._old: tuple[LayerVersion | None, RunnerPool | None] | None = None  # What is fading out.
        self._faded = 0.0  # The beats since the fade began.
        self._share = 0.0  # How much of the new version shows.

    def play(self, canvases: Canvases, contexts: Contexts) -> None:
        newest = self.layer.versions[-1]
        context = contexts[None]
        self.next_change = math.inf
        if newest is not self._version:
            if _is_due(newest, context):
                self._change_to(newest, canvases, context)
            elif newest.quantize:
                boundary = (count_spans(context.beat, newest.quantize) + 1) * newest.quantize
                self.next_change = context.origin + boundary
        if self._version and self.pool:
            self.layer.last_pool = self.pool
            self.pool.draw(self._version, contexts[self._version.device])
        if self._version and self._old:
            self._fade_out(self._version.fade, contexts)

    def lay_on(self, below: Picture, device_index: int) -> Picture:
        """Return one controller's share of what has just been played, laid on the layers below."""
        picture = _lay_on(below, device_index, self._version, self.pool)
        return interpolate(_lay_on(below, device_index, *self._old), picture, self._share) if self._old else picture

    def change_model(self, canvases: Canvases) -> None:
        self._end_fade()
        if self._version and self.pool:
            self.pool.change_model(canvases[self._version.device])

    def close(self) -> None:
        self._end_fade()
        self._set_pool(None)

    def _change_to(self, version: LayerVersion, canvases: Canvases, context: FrameContext) -> None:
        if not version.parts and self._services.notices:
            self._services.notices.resolve(self.layer.name)  # The errors so far were those of other versions.
        pool = self.pool
        was_elsewhere = self._version is not None
        self._end_fade()
        if version.fade:
            self._old = self._version, pool and pool.clone(self._canvas_index, pool.canvas, is_fading=True)
            self._faded = 0.0
        self._version = version
        canvas = canvases.get(version.device)
        if canvas is None:
            if pool:
                pool.end(context.instant)
            self._set_pool(None)
        elif pool:
            pool.canvas = canvas
        elif was_elsewhere and self.layer.last_pool:
            self._set_pool(self.layer.last_pool.clone(self._canvas_index, canvas))
        else:
            self._set_pool(RunnerPool(self.layer, self._services, self._canvas_index, canvas))

    def _set_pool(self, pool: RunnerPool | None) -> None:
        if self.pool:
            self.pool.close()
        self.pool = pool
        if pool:
            pool.on_stuck = self._replace_stuck_runners

    def _fade_out(self, beats: float, contexts: Contexts) -> None:
        if self._old is None or self._faded >= beats:
            self._end_fade()
            return
        version, pool = self._old
        if version and pool:
            pool.on_stuck = self._replace_stuck_runners
            pool.draw(version, contexts[version.device]._replace(is_fading=True))
        self._share = self._faded / beats
        self._faded += contexts[None].dt * contexts[None].bpm / 60

    def _end_fade(self) -> None:
        if self._old and self._old[1]:
            self._old[1].close()
        self._old = None

    def _replace_stuck_runners(self) -> None:
        """A thread that never came back from a sketch may still touch its runners, so the new thread gets copies."""
        self._end_fade()
        self._set_pool(self.pool and self.pool.clone(self._canvas_index, self.pool.canvas))


def _is_due(version: LayerVersion, context: FrameContext) -> bool:
    if context.is_input:
        return False
    if not version.quantize or context.is_stopped or context.reaches(version.quantize):
        return True
    # A frame that was drawn ahead may have been past the boundary.
    return count_spans(context.beat, version.quantize) > count_spans(version.played_at, version.quantize)


def _lay_on(below: Picture, device_index: int, version: LayerVersion | None, pool: RunnerPool | None) -> Picture:
    return pool.lay_on(below, device_index) if version and pool and version.device in (None, device_index) else below
