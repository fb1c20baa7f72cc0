"""Sketches on buttons and notes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from .. import checks
from ..clock.beats import EPSILON, JUST_BEFORE
from ..frame import Frame, Sketch
from ..moment import Moment
from ..triggers import Stroke, Trigger, checked_trigger
from .blend import Blend, blended, check_style
from .composite import Composite, boundary_in, checked, length_of, numbered
from .runner import Runner, runner_of


def launch(
    sketches: Mapping[Any, Sketch],
    mode: Literal["once", "hold", "toggle"] = "once",
    *,
    quantize: float = 0,
    beats: float | None = None,
    blend: Blend = "over",
) -> Sketch:
    """Tie sketches to triggers: a pad's `(row, col)`, a side button's name, or a note number on the clock port.

    Each sees `f.beat` from 0 at its start, which waits for the next multiple of `quantize` beats. "once" lasts for
    `beats`, or else the sketch's own length, or else a beat; "hold" until the release; "toggle" until the next press.
    `blend` is how they lie on each other, as in `stack`.
    """
    if not isinstance(sketches, Mapping):
        raise ValueError(
            f"launch takes a dict from triggers to sketches, such as {{(0, 0): flash}}, not {sketches!r:.40}"
        )
    tied = {checked_trigger(trigger): checked(sketch) for trigger, sketch in sketches.items()}
    checks.choice("mode", mode, ("once", "hold", "toggle"))
    check_style(blend, 1)
    quantize = checks.number("quantize", quantize, 0)
    beats = None if beats is None else checks.positive("beats", beats)
    return Launcher(tied, mode, quantize, beats, blend)


@dataclass
class _Voice:
    """One launch of a sketch."""

    number: int  # each launch has its own, and so starts with a new state
    beat: float | None = None  # its own position; None while it waits to start
    ending: bool = False


class Launcher(Composite):
    """Sketches that wait for their triggers, made by `launch`."""

    def __init__(
        self, sketches: dict[Trigger, Sketch], mode: str, quantize: float, beats: float | None, blend: Blend
    ) -> None:
        super().__init__("launch", parts=sketches.values())
        self._sketches, self._mode, self._quantize, self._blend = sketches, mode, quantize, blend
        self._numbers = dict(zip(sketches, numbered(list(sketches.values())), strict=True))
        self._lengths = {trigger: beats or length_of(sketch) or 1 for trigger, sketch in sketches.items()}

    def draw(self, runner: Runner) -> None:
        self.draw_apart(runner, self._play)

    def _play(self, f: Frame) -> None:
        runner = runner_of(f)
        voices: dict[Trigger, _Voice] = f.state.setdefault("voices", {})
        moment = runner.moment
        heard = {self._hear(stroke, voices): stroke for stroke in moment.strokes}
        for trigger, voice in list(voices.items()):
            # With the transport stopped no boundary comes, and a launched sketch runs on the tempo alone.
            boundary = moment.beat if moment.is_stopped else boundary_in(moment, self._quantize, heard.get(trigger))
            since, on_boundary = voice.beat, boundary is not None
            if since is not None:
                voice.beat = since + _beats_passed(moment)
            elif boundary is not None:
                voice.beat = max(f.beat - boundary, 0)  # in step with it, even if the frame on it was skipped
            if self._is_over(trigger, voice, on_boundary, was_playing=since is not None):
                del voices[trigger]
            elif voice.beat is not None:
                self._sound(runner, trigger, voice.number, voice.beat, -JUST_BEFORE if since is None else since)

    def _sound(self, runner: Runner, trigger: Trigger, key: int, beat: float, since: float) -> None:
        moment = runner.moment._replace(beat=beat, since=since, jumped_at=None, is_stopped=False)
        if picture := runner.run_part(self._sketches[trigger], moment, key, self._numbers[trigger]):
            runner.put(blended(runner.so_far(), picture, self._blend))

    def _hear(self, stroke: Stroke, voices: dict[Trigger, _Voice]) -> Trigger | None:
        """Return the trigger that has gone down, if any."""
        trigger = next((trigger for trigger in stroke.names if trigger in self._sketches), None)
        if trigger is None:
            return None
        voice = voices.get(trigger)
        if stroke.is_down and voice and self._mode == "toggle":
            voice.ending = not voice.ending  # one more press before the boundary takes it back
        elif stroke.is_down:
            voices[trigger] = _Voice(stroke.number)
        elif voice and self._mode == "hold":
            voice.ending = True
        return trigger if stroke.is_down else None

    def _is_over(self, trigger: Trigger, voice: _Voice, on_boundary: bool, was_playing: bool) -> bool:
        if trigger not in self._sketches:  # a newer version has let the trigger go
            return True
        if self._mode == "hold":
            is_tap = on_boundary and not was_playing  # down and up within one frame still shows
            return voice.ending and not is_tap
        if voice.ending and on_boundary:
            return True
        return self._mode == "once" and was_playing and (voice.beat or 0) + EPSILON >= self._lengths[trigger]


def _beats_passed(moment: Moment) -> float:
    """By the song's own position where that moves on, so that a launched sketch stays in step with it."""
    is_by_the_tempo = moment.is_stopped or moment.jumped_at is not None
    return moment.dt * moment.bpm / 60 if is_by_the_tempo else moment.beat - moment.since
