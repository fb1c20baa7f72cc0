"""Which scene is playing, and which is queued."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from ..clock.beats import EPSILON, count_spans
from ..frame.context import FrameContext
from ..frame.scene_requests import SceneRequest
from ..frame.triggers import TriggerEvent
from .composite import PartRunner, find_boundary

SceneIds = list[frozenset[object]]  # For each scene, the identities of the parts that it is made of.


class SceneNames(NamedTuple):
    """The names by which `show.scene` reaches one scene."""

    own: str
    inner: tuple[str, ...]  # Those of the scenes inside it.


@dataclass(eq=False)
class SceneRun:
    """One playing of a scene, from when it is chosen until another takes its place."""

    index: int
    scene_ids: SceneIds = field(default_factory=list)  # The scenes as they were when `index` was last worked out.
    start: float = 0.0  # The position at which its own beat is 0.
    is_cut: bool = False  # True if it starts with no transition.

    def __deepcopy__(self, memo: object) -> Self:
        return self  # It is shared by all controllers, and by a version of the layer that is fading out.

    def follow_edits(self, scenes: SceneIds, playing_parts: frozenset[object] = frozenset()) -> None:
        """Find the scene again after a save. If none of its parts is left, it may be one of the new scenes, renamed.

        A scene may have held scenes of its own, which the save has spread out. `playing_parts` decides among those.
        """
        if self.scene_ids and scenes != self.scene_ids:
            parts = self.scene_ids[self.index]

            def rate_match(index: int) -> tuple[int, int, bool, int]:
                """Prefer the most parts in common, the playing ones first, then a new scene, and then the nearest."""
                common = parts & scenes[index]
                is_new = scenes[index] not in self.scene_ids
                return len(common & playing_parts), len(common), is_new, -abs(index - self.index)

            self.index = max(range(len(scenes)), key=rate_match)
        self.scene_ids = scenes


class SceneSelector:
    """The choice among some scenes. All controllers share one, though each is drawn at its own position."""

    def __init__(self) -> None:
        self.playing = SceneRun(0)
        self.queued: SceneRun | None = None
        self._previous: SceneRun | None = None  # A controller that is not drawn as far ahead may still be in it.
        self.names: Sequence[SceneNames] = ()  # One for each scene, as they were in the last frame.
        self._press_number = 0
        self._request_number: int | None = None  # The latest request that it has seen. None until its first frame.
        self._request_age: float | None = None  # The beats since the request that this frame has acted on, if any.

    def follow_edits(self, scenes: SceneIds, other_runs: Iterable[SceneRun], runner: PartRunner) -> None:
        if not self.playing.scene_ids:
            # These scenes are starting. If a save has just grouped them, the one that was playing goes on.
            chosen = runner.find_chosen_parts(is_before_save=True)
            self.playing.index = max(range(len(scenes)), key=lambda index: len(scenes[index] & chosen))
        elif scenes != self.playing.scene_ids:
            self.playing.follow_edits(scenes, runner.find_chosen_parts(is_before_save=False))
        for run in (self._previous, self.playing, self.queued, *other_runs):
            if run:
                run.follow_edits(scenes)

    def handle_press(self, index: int, press: TriggerEvent) -> None:
        if press.number > self._press_number:  # If not, another controller has handled this press.
            self._press_number = press.number
            self._queue(index)

    def handle_requests(self, names: Sequence[SceneNames], context: FrameContext) -> None:
        """Act on the calls of `show.scene` since the last frame."""
        self.names = names
        requests = context.show.scene_requests.latest
        last_seen = self._request_number
        self._request_number = requests[-1].number if requests else 0
        if last_seen == self._request_number or context.is_fading:
            return
        for request in requests:
            if last_seen is None and not request.is_taken:
                # These scenes are just starting, so they start with the one that was asked for.
                index = self._find_scene(request)
                self.playing.index = self.playing.index if index is None else index
            elif last_seen is not None and request.number > last_seen:
                index = self._find_scene(request)
                if index is not None:
                    self._queue(index)
                    self._request_age = (context.instant.seconds - request.seconds) * context.speed * context.bpm / 60

    def _find_scene(self, request: SceneRequest) -> int | None:
        """Return the scene that a request asks for, or else the one to change to because it holds that scene."""
        for index, names in enumerate(self.names):
            if request.name == names.own:
                request.is_taken = True
                return index
        holders = [index for index, names in enumerate(self.names) if request.name in names.inner]
        is_reachable = self.playing.index in holders or (self.queued and self.queued.index in holders)
        return holders[0] if holders and not is_reachable else None

    def _queue(self, index: int) -> None:
        """Queue a scene. Choosing the one that plays starts it again, or takes back another that is queued."""
        is_taken_back = self.queued and self.queued.index != index and index == self.playing.index
        self.queued = None if is_taken_back else SceneRun(index, self.playing.scene_ids)

    def get_run(self, runner: PartRunner, quantize: float, last_drawn: SceneRun | None) -> SceneRun:
        """Return the scene to draw, for a controller that drew `last_drawn` in the frame before."""
        context = runner.context
        if self.queued:
            self._start_if_due(self.queued, runner, quantize)
        run = self.playing
        if self._previous and context.beat < run.start - EPSILON:
            if run is not last_drawn and context.jump_window is None:
                find_boundary(runner, quantize, None)  # This controller needs a frame on the boundary too.
                return self._previous
            # The song has jumped to before the scene's start. It plays on, and counts from the bar that was jumped to.
            run.start = count_spans(context.beat, context.beats_per_bar) * context.beats_per_bar
        return run

    def _start_if_due(self, run: SceneRun, runner: PartRunner, quantize: float) -> None:
        context = runner.context
        start: float | None
        if context.is_stopped:  # No boundary will come.
            start = count_spans(context.beat, quantize) * quantize if quantize else context.beat
        else:
            press = next((event for event in context.trigger_events if event.number == self._press_number), None)
            start = find_boundary(runner, quantize, press.age if press else self._request_age)
        self._request_age = None
        if start is not None:
            run.start = start
            run.is_cut = context.is_stopped
            self._previous = self.playing
            self.playing = run
            self.queued = None
