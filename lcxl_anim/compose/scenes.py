"""`scenes`, which plays one of several sketches at a time, chosen on pads."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count
from typing import Any

import numpy as np

from ..art.arrays import Picture, make_read_only
from ..clock.beats import JUST_BEFORE
from ..devices.controls import Cell
from ..devices.events import Event
from ..devices.surface import PAD_COLS, Surface
from ..frame.context import FrameContext
from ..frame.frame import Sketch
from ..frame.triggers import ANY_PAD, Trigger, check_trigger, get_aliases, get_trigger
from ..util import validate
from ..util.calls import remember_call
from .composite import Child, Overlay, PartRunner, check_sketch, get_children, get_core, make_children, unpack_list
from .scene_selector import SceneNames, SceneRun, SceneSelector
from .transition import TRANSITIONS, Transition, apply_transition

# The pads' colours. They differ on the red and green models too.
IDLE_COLOR = (0.35, 0.25, 0)
QUEUED_COLOR = (1, 1, 0)
PLAYING_COLOR = (0, 1, 0)
BROKEN_COLOR = (1, 0, 0)
OFF_COLOR = (0, 0, 0)
BLINKS_PER_BEAT = 2  # How fast a queued scene's pad blinks.
MAX_VISIBLE_SCENES = 8  # The most scenes that can be fading at once. Past that, the oldest disappears.


@remember_call
def scenes(
    *sketches: Sketch | Mapping[Any, Sketch],
    quantize: float = 1,
    transition: Transition = "crossfade",
    fade: float = 0,
    name: str | None = None,
) -> Sketch:
    """Play one sketch at a time, chosen on the bottom row's pads from the left. The first plays from the start.

        main = scenes(intro, verse, drop, quantize=4, fade=1)

    To choose the pads yourself, give one dict from triggers to sketches, as `launch` takes. A press queues its scene
    for the next multiple of `quantize` beats, where the scene sees `f.beat` from 0. The `transition` is one of
    `sequence`'s, and takes `fade` beats. `name` names the result, for saves and errors.

    A scene's pad is dim amber. It blinks yellow when queued, and is green while it plays, or red if it has failed.
    """
    given = unpack_list(sketches)
    triggers = None
    if len(given) == 1 and isinstance(given[0], Mapping):
        triggers = tuple(map(check_trigger, given[0]))
        if ANY_PAD in triggers:
            raise ValueError("each scene needs a pad of its own, so 'pad' is only for launch: give a (row, col)")
        given = tuple(given[0].values())
    if not given:
        raise ValueError("scenes needs at least one sketch")
    quantize = validate.number("quantize", quantize, 0)
    fade = validate.number("fade", fade, 0)
    validate.choice("transition", transition, TRANSITIONS)
    return Scenes([check_sketch(sketch) for sketch in given], triggers, quantize, transition, fade, name)


@dataclass
class _VisibleScene:
    """A scene that one controller is drawing. Its fade is timed by the free beat, so a loop cannot repeat it."""

    run: SceneRun
    fade_start: float


class Scenes(Overlay):
    """Sketches of which one plays at a time, made by `scenes`."""

    def __init__(
        self,
        sketches: list[Sketch],
        triggers: tuple[Trigger, ...] | None,
        quantize: float,
        transition: str,
        fade: float,
        name: str | None,
    ) -> None:
        super().__init__("scenes", name, children=make_children(sketches))
        self._triggers = triggers
        self._quantize = quantize
        self._transition = transition
        self._fade = 0 if transition == "cut" else fade

    @cached_property
    def scene_names(self) -> list[SceneNames]:
        return [SceneNames(get_scene_name(child), tuple(find_scene_names(child.sketch))) for child in self.children]

    def draw(self, runner: PartRunner) -> bool:
        context = runner.context
        surface = runner.surface
        triggers = self._triggers or _find_free_pads(len(self.children), surface, context.taken)
        pad_leds = _find_trigger_leds(triggers, surface)
        if not self._triggers and len(pad_leds) < len(triggers) and surface.has_controls:
            runner.advise(f"the {context.model} has too few pads for all {len(triggers)} of them")
        runner.name_pads(triggers)
        selector = runner.share(SceneSelector)
        visible: list[_VisibleScene] = runner.state.setdefault("visible_scenes", [])
        selector.follow_edits(runner.identify(self.children), [scene.run for scene in visible], runner)
        for event in context.trigger_events:
            chosen = [index for index, trigger in enumerate(triggers) if trigger in event.names]
            if event.is_down and chosen:
                selector.handle_press(chosen[0], event)
        selector.handle_requests(self.scene_names, context)
        last_drawn = visible[-1].run if visible else None
        run = selector.get_run(runner, self._quantize, last_drawn)
        picture = self._draw_scenes(runner, _hide_triggers(triggers, context, surface), visible, run) or runner.drawn
        # If another controller is drawn further ahead and has changed scene, the new scene is still queued on this one.
        queued = selector.queued if run is selector.playing else selector.playing
        leds = picture.leds.copy()
        for index, led in pad_leds:
            leds[led] = self._get_pad_color(runner, index, run, queued)
        runner.put(Picture(leds, picture.screen))
        return True

    def _draw_scenes(
        self, runner: PartRunner, context: FrameContext, visible: list[_VisibleScene], run: SceneRun
    ) -> Picture | None:
        """Draw the scene that plays, on top of any that are still fading out."""
        playing_context = context.count_from(run.start)
        if not visible or visible[-1].run is not run:
            if visible:
                runner.end_part(visible[-1].run, run.start)
                # A late press must not lose the first beat.
                playing_context = playing_context._replace(since=-JUST_BEFORE)
            if run.is_cut:
                visible.clear()
            visible.append(_VisibleScene(run, playing_context.origin))
        while len(visible) > MAX_VISIBLE_SCENES or self._is_oldest_covered(visible, context):
            del visible[0]
        picture = None
        for scene in visible:
            if scene.run is not run:
                scene_context = context.count_from(scene.run.start)._replace(trigger_events=(), is_fading=True)
            else:
                scene_context = playing_context
            top = runner.run_part(self.children[scene.run.index], scene_context, scene.run)
            if scene is visible[0]:
                picture = top
            else:
                progress = self._get_progress(scene, context)
                picture = apply_transition(runner.frame, picture, top, self._transition, progress)
        return picture

    def _is_oldest_covered(self, visible: list[_VisibleScene], context: FrameContext) -> bool:
        """Return whether a later scene has finished fading in over the oldest one."""
        return any(self._get_progress(scene, context) >= 1 for scene in visible[1:])

    def _get_progress(self, scene: _VisibleScene, context: FrameContext) -> float:
        """Return how far a scene has faded in, from 0 to 1 and beyond."""
        beats = max(context.free_beat - scene.fade_start, 0) * context.speed
        return beats / self._fade if self._fade else 1

    def _get_pad_color(
        self, runner: PartRunner, index: int, playing: SceneRun, queued: SceneRun | None
    ) -> tuple[float, float, float]:
        if queued and queued.index == index:
            return QUEUED_COLOR if runner.context.beat * BLINKS_PER_BEAT % 1 < 0.5 else OFF_COLOR
        if runner.is_broken(self.children[index]):
            return BROKEN_COLOR
        return PLAYING_COLOR if playing.index == index else IDLE_COLOR


def get_scene_name(child: Child) -> str:
    """Return a scene's name. Those that have the same name are numbered, as in "stack" and "stack 2"."""
    return f"{child.name} {child.number + 1}" if child.number else child.name


def find_scene_names(sketch: Sketch) -> list[str]:
    """Return the names of all the scenes in a sketch, however deeply they are nested."""
    core = get_core(sketch)
    if isinstance(core, Scenes):
        return [name for names in core.scene_names for name in (names.own, *names.inner)]
    return [name for child in get_children(sketch) for name in find_scene_names(child.sketch)]


@lru_cache(maxsize=64)
def _find_free_pads(pad_count: int, surface: Surface, taken: frozenset[Trigger]) -> tuple[Trigger, ...]:
    """Return a run of free pads, counted along the bottom row and then along the rows above.

    Scenes inside other scenes come after the pads that those have `taken`, with a gap of one pad. Cells that are
    only lights are passed over. A device that has nothing else counts as a controller would, so that the two agree.
    """
    is_control = surface.is_control if surface.has_controls else np.ones((1, PAD_COLS), bool)
    rows, cols = is_control.shape
    pads = [(-1 - row, col) for row, col in np.argwhere(is_control[::-1]).tolist()]

    def get_pad(number: int) -> Cell:
        if number < len(pads):
            return pads[number]
        row, col = divmod(number - len(pads), cols)  # It is above the grid, where a larger model may have a pad.
        return -1 - rows - row, col

    def can_start_at(first: int) -> bool:
        is_start_of_row = first == 0 or get_pad(first - 1)[0] != get_pad(first)[0]
        gap = 0 if is_start_of_row else 1
        return taken.isdisjoint(map(get_pad, range(first - gap, first + pad_count)))

    first = next(filter(can_start_at, count()))
    return tuple(map(get_pad, range(first, first + pad_count)))


@lru_cache(maxsize=64)
def _find_trigger_leds(triggers: tuple[Trigger, ...], surface: Surface) -> list[tuple[int, int]]:
    """Return the trigger's index and the LED's index, for each trigger that has an LED on this surface."""
    leds: dict[Trigger, int] = dict(surface.names.items())
    for led in np.flatnonzero(surface.is_control).tolist():
        cell = divmod(led, surface.cols)
        leds |= dict.fromkeys(get_aliases(cell, surface), led)
    return [(index, leds[trigger]) for index, trigger in enumerate(triggers) if trigger in leds]


def _hide_triggers(triggers: tuple[Trigger, ...], context: FrameContext, surface: Surface) -> FrameContext:
    """Return the frame as a scene sees it, without the input from the triggers that choose among the scenes."""
    context = context._replace(taken=context.taken.union(triggers))
    if not context.trigger_events and not np.count_nonzero(context.held):
        return context

    def is_passed_on(names: Sequence[Trigger]) -> bool:
        return not any(name in triggers for name in names)

    held = context.held.copy()
    held.put([led for _, led in _find_trigger_leds(triggers, surface) if led < held.size], False)
    events = tuple(event for event in context.events if is_passed_on(_get_event_aliases(event, surface)))
    trigger_events = tuple(event for event in context.trigger_events if is_passed_on(event.names))
    return context._replace(held=make_read_only(held), events=events, trigger_events=trigger_events)


def _get_event_aliases(event: Event, surface: Surface) -> list[Trigger]:
    trigger = get_trigger(event)
    return [] if trigger is None else get_aliases(trigger, surface)
