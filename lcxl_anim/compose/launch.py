"""Sketches on buttons and notes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from .. import checks
from ..clock.beats import EPSILON, count
from ..controls import Cell, Event
from ..frame import Frame, Sketch
from ..surface import SIDE_NAMES
from .blend import Blend, blended, check_style
from .parts import checked, drawn, inside, length_of, named, put

Trigger = Cell | str | int


@dataclass
class _Voice:
    take: int  # a new take starts with a new state
    beat: float | None = None  # its own position; None while it waits to start
    ending: bool = False


def launch(
    sketches: Mapping[Any, Sketch],
    mode: Literal["once", "hold", "toggle"] = "once",
    *,
    quantize: float = 0,
    beats: float | None = None,
    blend: Blend = "over",
) -> Sketch:
    """Tie sketches to triggers: a pad's `(row, col)`, a side button's name, or a note number on the clock port.

    Each sees `f.beat` from 0 at its start. "once" lasts for `beats`, or else the sketch's own length, or else a beat.
    """
    if not isinstance(sketches, Mapping):
        raise ValueError(
            f"launch takes a dict from triggers to sketches, such as {{(0, 0): flash}}, not {sketches!r:.40}"
        )
    tied = {_trigger(trigger): checked(sketch) for trigger, sketch in sketches.items()}
    checks.choice("mode", mode, ("once", "hold", "toggle"))
    check_style(blend, 1)
    quantize = checks.number("quantize", quantize, 0)
    beats = None if beats is None else checks.positive("beats", beats)

    def listen(f: Frame, voices: dict[Trigger, _Voice]) -> None:
        for event in f.events:
            trigger = next((trigger for trigger in _triggers(f, event) if trigger in tied), None)
            if trigger is None:
                continue
            voice, is_down = voices.get(trigger), event.kind in ("press", "note")
            if is_down and not (mode == "toggle" and voice):
                f.state.takes = f.state.setdefault("takes", 0) + 1
                voices[trigger] = _Voice(f.state.takes)
            elif voice and mode == ("toggle" if is_down else "hold"):
                voice.ending = not voice.ending if is_down else True

    def play(f: Frame) -> None:
        voices: dict[Trigger, _Voice] = f.state.setdefault("voices", {})
        listen(f, voices)
        # With the transport stopped no boundary comes, and a launched sketch runs on the tempo alone.
        is_moving = f._now.since != f.beat
        on_time = not quantize or not is_moving or f.every(quantize)
        for trigger, voice in list(voices.items()):
            since, sketch = voice.beat, tied.get(trigger)
            if since is not None:
                voice.beat = since + f.dt * f.bpm / 60
            elif on_time:
                voice.beat = max(f.beat - count(f.beat, quantize) * quantize, 0) if quantize and is_moving else 0.0
            is_tap = since is None and on_time and mode == "hold"  # down and up within a frame still shows
            if sketch is None or (voice.ending and not is_tap and (on_time or mode == "hold")):
                del voices[trigger]
            elif voice.beat is not None:
                if mode == "once" and since is not None and voice.beat + EPSILON >= (beats or length_of(sketch) or 1):
                    del voices[trigger]
                    continue
                moment = f._now._replace(beat=voice.beat, since=-1e-6 if since is None else since)
                put(f, blended(drawn(f), inside(f, sketch, moment, key=voice.take), blend))

    @named("launch")
    def launcher(f: Frame) -> None:
        put(f, blended(drawn(f), inside(f, play, key="launch"), "over"))

    return launcher


def _trigger(trigger: Any) -> Trigger:
    if isinstance(trigger, str):
        return checks.choice("button", trigger, sorted(SIDE_NAMES))
    if isinstance(trigger, tuple) and len(trigger) == 2:
        return checks.whole("a pad's row", trigger[0], -8, 7), checks.whole("a pad's col", trigger[1], -8, 7)
    return checks.whole("a trigger that is no (row, col) and no button's name is a note, which", trigger, 0, 127)


def _triggers(f: Frame, event: Event) -> list[Trigger]:
    """The names that an event's source goes by. Rows and columns count from either end, as in `f.grid`."""
    if event.kind in ("note", "note_off") and event.number is not None:
        return [event.number]
    if event.kind not in ("press", "release"):
        return []
    if event.row is None or event.col is None:
        return [event.name]
    return [(row, col) for row in (event.row, event.row - f.rows) for col in (event.col, event.col - f.cols)]
