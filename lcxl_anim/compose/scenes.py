"""Sketches of which one plays at a time, chosen on pads."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from itertools import count
from typing import Any

from .. import checks
from ..art.arrays import Picture, read_only
from ..clock.beats import JUST_BEFORE
from ..controls import Event
from ..frame import Frame, Sketch
from ..moment import Moment
from ..surface import Surface
from ..triggers import Trigger, checked_trigger, names_of, trigger_of
from .choice import Choice, Turn
from .composite import Composite, checked, later, names_in, numbered, unpacked
from .runner import Runner, name_of, runner_of
from .transition import TRANSITIONS, Transition, in_transition

# The pads' colours. They differ on the red and green models too.
THERE, QUEUED, PLAYING, BROKEN, OFF = (0.35, 0.25, 0), (1, 1, 0), (0, 1, 0), (1, 0, 0), (0, 0, 0)
BLINKS = 2  # a beat, of a queued scene's pad


def scenes(
    *sketches: Sketch | Mapping[Any, Sketch], quantize: float = 1, transition: Transition = "crossfade", fade: float = 0
) -> Sketch:
    """One sketch at a time, the first from the start, chosen on the bottom row's pads from the left.

    Or give one dict from triggers to sketches, as `launch` takes. A press queues its scene for the next multiple of
    `quantize` beats, where it sees `f.beat` from 0. The `transition` is one of `sequence`'s, and takes `fade` beats.
    A scene's pad is dim amber. It blinks yellow when queued, and is green while it plays, or red if it fails.
    """
    given, triggers = unpacked(sketches), None
    if len(given) == 1 and isinstance(given[0], Mapping):
        given, triggers = tuple(given[0].values()), tuple(map(checked_trigger, given[0]))
    if not given:
        raise ValueError("scenes needs at least one sketch")
    quantize, fade = checks.number("quantize", quantize, 0), checks.number("fade", fade, 0)
    checks.choice("transition", transition, TRANSITIONS)
    return Scenes([checked(sketch) for sketch in given], triggers, quantize, transition, fade)


class Scenes(Composite):
    """Sketches of which one plays at a time, made by `scenes`."""

    def __init__(
        self,
        sketches: list[Sketch],
        triggers: tuple[Trigger, ...] | None,
        quantize: float,
        transition: str,
        fade: float,
    ) -> None:
        super().__init__("scenes", parts=sketches)
        self._triggers, self._quantize, self._transition = triggers, quantize, transition
        self._fade = 0 if transition == "cut" else fade
        self._names, self._numbers = [names_in(sketch) for sketch in sketches], numbered(sketches)

    def draw(self, runner: Runner) -> None:
        self.draw_apart(runner, self._play)

    def _play(self, f: Frame) -> None:
        runner = runner_of(f)
        triggers = self._triggers or _free_pads(len(self.parts), f.cols, runner.moment.taken)
        if not self._triggers and len(_leds_of(triggers, runner.surface)) < len(triggers):
            runner.supervisor.advise("scenes", f"the {f.model} has too few pads for all {len(triggers)} of them")
        choice = f.state.setdefault("choice", runner.claim(partial(Choice, self._names)))
        choice.follow(self._names)
        for stroke in runner.moment.strokes:
            if stroke.is_down and (chosen := [n for n, trigger in enumerate(triggers) if trigger in stroke.names]):
                choice.hear(stroke, chosen[0])
        last, turn = f.state.get("turn"), choice.turn_at(runner.moment, self._quantize, f.state.get("turn"))
        f.state.turn = turn
        if picture := self._picture(runner, _without(triggers, runner), turn, is_new=last not in (None, turn)):
            runner.put(picture)
        queued = choice.queued if turn is choice.playing else choice.playing
        for index, led in _leds_of(triggers, runner.surface):
            f.leds[led] = self._mark(runner, index, turn, queued)

    def _picture(self, runner: Runner, moment: Moment, turn: Turn, is_new: bool) -> Picture | None:
        own = later(moment, turn.start)
        picture = self._run(runner, turn, own._replace(since=-JUST_BEFORE) if is_new else own)  # it may start late
        if picture is None and runner.is_waiting:  # a slow scene, which will have its turn after the beat
            picture = runner.picture
        if turn.before and not turn.is_cut and own.beat < self._fade:
            fading = later(moment, turn.before.start)._replace(strokes=(), is_fading=True)
            before = self._run(runner, turn.before, fading)
            return in_transition(runner.frame, before, picture, self._transition, own.beat / self._fade)
        return picture

    def _run(self, runner: Runner, turn: Turn, moment: Moment) -> Picture | None:
        return runner.run_part(self.parts[turn.index], moment, turn, self._numbers[turn.index])

    def _mark(self, runner: Runner, index: int, playing: Turn, queued: Turn | None) -> tuple[float, float, float]:
        if queued and queued.index == index:
            return QUEUED if runner.moment.beat * BLINKS % 1 < 0.5 else OFF
        if runner.supervisor.is_broken((*runner.place, name_of(self.parts[index]), self._numbers[index])):
            return BROKEN
        return PLAYING if playing.index == index else THERE


@lru_cache(maxsize=64)
def _free_pads(how_many: int, cols: int, taken: frozenset[Trigger]) -> tuple[Trigger, ...]:
    """Along the bottom row, and then the one above. Scenes inside others go on after those, with one pad between."""

    def pad(n: int) -> Trigger:
        return -1 - n // cols, n % cols

    first = next(n for n in count() if taken.isdisjoint(map(pad, range(n - bool(n % cols), n + how_many))))
    return tuple(map(pad, range(first, first + how_many)))


@lru_cache(maxsize=64)
def _leds_of(triggers: tuple[Trigger, ...], surface: Surface) -> list[tuple[int, int]]:
    """For each trigger that has a light here: its index, and the LED's."""
    leds: dict[Trigger, int] = dict(surface.names.items())
    for led in range(surface.rows * surface.cols):
        leds |= dict.fromkeys(names_of(divmod(led, surface.cols), surface), led)
    return [(index, leds[trigger]) for index, trigger in enumerate(triggers) if trigger in leds]


def _without(triggers: tuple[Trigger, ...], runner: Runner) -> Moment:
    """The moment for a scene, which does not hear the triggers that choose among the scenes."""
    moment, surface = runner.moment, runner.surface
    moment = moment._replace(taken=moment.taken.union(triggers))

    def is_heard(names: Sequence[Trigger]) -> bool:
        return not any(name in triggers for name in names)

    if moment.strokes or moment.held.any():
        held = moment.held.copy()
        held.put([led for _, led in _leds_of(triggers, surface) if led < held.size], False)
        events = tuple(event for event in moment.events if is_heard(_names_of(event, surface)))
        strokes = tuple(stroke for stroke in moment.strokes if is_heard(stroke.names))
        return moment._replace(held=read_only(held), events=events, strokes=strokes)
    return moment


def _names_of(event: Event, surface: Surface) -> list[Trigger]:
    trigger = trigger_of(event)
    return [] if trigger is None else names_of(trigger, surface)
