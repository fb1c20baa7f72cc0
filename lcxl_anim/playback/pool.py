"""All the runners of one layer on one canvas."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from ..art.arrays import Doubles, Picture
from ..clock.beats import Instant
from ..compose.scene_selector import SceneRun
from ..devices.surface import Surface
from ..frame.context import FrameContext
from .collector import EffectCollector
from .layers import Layer
from .parts import LayerVersion, Part, PartVersion
from .runner import RunKey, Runner
from .services import Services


class Canvas(Protocol):
    """What a pool needs from the engine's canvas: one controller, or a wall of them."""

    surface: Surface
    x: Doubles  # What sketches get as `f.x`.

    def crop(self, picture: Picture, device_index: int) -> Picture: ...


class RunnerPool:
    """Keeps a runner for each part that is playing, and finds it again when a save has moved the part."""

    def __init__(self, layer: Layer, services: Services, canvas_index: int, canvas: Canvas) -> None:
        self.layer = layer
        self.services = services
        self.canvas_index = canvas_index
        self.canvas = canvas
        self.root: Runner | None = None
        self.runners: dict[tuple[Part, RunKey], Runner] = {}
        self.collector = EffectCollector(canvas_index)
        self.has_changed = False  # True if a part has started or ended in this frame.
        self.on_stuck: Callable[[], None] = lambda: None

    def draw(self, version: LayerVersion, context: FrameContext) -> None:
        """Draw one frame of the layer, and then apply its effects."""
        top = self.layer.get_root(version)
        root = self.get_runner(top, (), context)
        if root is not self.root:
            if self.root and root.version is None and top.is_function:
                root.copy_from(self.root, is_deep=False)  # A layer keeps its state, even if its function is renamed.
            self.root = root
            self.has_changed = True
        root.set_canvas(self.canvas.surface, self.canvas.x)
        root.play(top, context)
        if not version.has_started:  # Other threads read this, so it is set only when all errors have been recorded.
            version.has_started = top.has_worked or top.has_failed
        if self.has_changed:
            self._end_unused_runners(root, context)
        self._apply_effects()

    def end(self, instant: Instant) -> None:
        """Release the notes and pedals of every part, because the layer is leaving this canvas."""
        for runner in self.runners.values():
            runner.end(instant, is_last=True)
        self._apply_effects()

    def lay_on(self, below: Picture, device_index: int | None = None) -> Picture:
        """Return the layer's last whole picture, or one controller's share of it, laid on another picture."""
        if self.root is None or self.root.picture is None:
            return below
        return self.root.lay_on(
            below, self.root.picture if device_index is None else self.canvas.crop(self.root.picture, device_index)
        )

    def get_runner(self, version: PartVersion, key: RunKey, context: FrameContext) -> Runner:
        part = version.part
        runner = self.runners.get((part, key))
        if runner is None:
            if not context.is_fading:
                is_starting = context.since < 0 <= context.beat  # A part's beats count from its own start.
                runner = self._take_runner_from_before_save(version, key, is_starting)
            runner = runner or Runner(self, part, key, part.get_run(key), self.canvas.surface, self.canvas.x)
            runner.key = key
            self.runners[part, key] = runner
            self.has_changed = True
        return runner

    def clone(self, canvas_index: int, canvas: Canvas, is_fading: bool = False) -> RunnerPool:
        """Return a copy that can be drawn without disturbing this pool.

        A copy draws the old version while a new one fades in, or takes over on another controller or another thread.
        """
        pool = RunnerPool(self.layer, self.services, canvas_index, canvas)
        originals = list(self.runners.values())
        clones = {old: Runner(pool, old.part, old.key, old.run, old.buffer.surface, old.buffer.x) for old in originals}
        for runner, clone in clones.items():
            clone.copy_from(runner, is_deep=True)
            clone.sounding = None if is_fading else runner.sounding  # The original ends the notes of a fading copy.
            clone.children = {key: clones[child] for key, child in runner.children.items() if child in clones}
            pool.runners[clone.part, clone.key] = clone
        pool.root = clones.get(self.root) if self.root else None
        return pool

    def change_model(self, canvas: Canvas) -> None:
        """Draw on another model from now on.

        A user's function starts with a new `f.state`, because that may hold arrays of the old grid's size. A
        combinator keeps its state, such as the scene that is playing.
        """
        self.canvas = canvas
        for runner in self.runners.values():
            keeps_state = runner.version is not None and not runner.version.is_function
            runner.set_canvas(canvas.surface, canvas.x, keeps_state)

    def close(self) -> None:
        for runner in self.runners.values():
            runner.is_playing = False

    def find_chosen_parts(self, other_than: LayerVersion | None) -> frozenset[object]:
        """Return the parts that are playing in a scene, without those that one version of the layer has drawn."""
        return frozenset(
            runner.part
            for runner in self.runners.values()
            if runner.wanted and runner.wanted.layer_version is not other_than and not runner.is_fading
            if any(isinstance(run_key, SceneRun) for _, run_key in runner.key)
        )

    def _apply_effects(self) -> None:
        effects = self.collector.effects
        self.collector.effects = []
        for effect in effects:
            effect.apply(self.canvas_index, self.services)

    def _take_runner_from_before_save(self, version: PartVersion, key: RunKey, is_starting: bool) -> Runner | None:
        """Return the runner that drew a part before the last save, if the save has given the part another key.

        For example, a save from `wave` to `scenes(wave, drop)` puts `wave` inside a scene, and one that lengthens a
        sequence changes the number of the section that is playing. Either way, the part must keep its state.
        """
        old_keys = []
        for (part, old_key), runner in reversed(self.runners.items()):
            is_from_before_save = runner.wanted is not version
            if part is version.part and is_from_before_save:
                has_moved = [outer for outer, _ in old_key] != [outer for outer, _ in key]
                if has_moved or not is_starting:  # A section that starts again on the beat of a save starts afresh.
                    old_keys.append(old_key)
        if not old_keys:
            return None
        # One part may be playing several times, as overlapping launches are. Each must find its own runner.
        closest_key = max(old_keys, key=lambda old_key: len(set(old_key) & set(key)))
        return self.runners.pop((version.part, closest_key))

    def _end_unused_runners(self, root: Runner, context: FrameContext) -> None:
        in_use = set(root.walk())
        for key, runner in list(self.runners.items()):
            if runner not in in_use:
                del self.runners[key]
                runner.is_playing = False
                runner.end(context.instant)
        self.has_changed = False
