"""`launch`, which starts sketches from pads, buttons and incoming notes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ..art.rhythm import Hits
from ..clock.beats import EPSILON, JUST_BEFORE, Instant
from ..frame.context import FrameContext
from ..frame.frame import Sketch
from ..frame.triggers import Trigger, TriggerEvent, check_trigger
from ..util import validate
from ..util.calls import remember_call
from .blend import Blend, blend_pictures, check_style
from .composite import Overlay, PartRunner, check_sketch, find_boundary, get_length, make_children


@remember_call
def launch(
    sketches: Mapping[Any, Sketch],
    mode: Literal["once", "hold", "toggle"] = "once",
    *,
    quantize: float = 0,
    beats: float | None = None,
    blend: Blend = "over",
    name: str | None = None,
) -> Sketch:
    """Start sketches from triggers: a pad's `(row, col)`, a side button's name, or the number of an incoming note.

        main = launch({(-1, 0): flash, "play": sweep, 36: flash}, quantize=0.5)

    A launched sketch waits for the next multiple of `quantize` beats, and then sees `f.beat` from 0. In the mode
    "once" it lasts for `beats`, or else for its own length, or else for one beat. In "hold" it lasts until the release,
    and in "toggle" until the next press. `blend` is how the sketches lie on each other, as in `stack`. `name` names
    the result, for saves and errors.
    """
    if not isinstance(sketches, Mapping):
        raise ValueError(
            f"launch takes a dict from triggers to sketches, such as {{(0, 0): flash}}, not {sketches!r:.40}"
        )
    by_trigger = {check_trigger(trigger): check_sketch(sketch) for trigger, sketch in sketches.items()}
    validate.choice("mode", mode, ("once", "hold", "toggle"))
    check_style(blend, 1)
    quantize = validate.number("quantize", quantize, 0)
    beats = None if beats is None else validate.positive("beats", beats)
    return Launcher(by_trigger, mode, quantize, beats, blend, name)


@dataclass
class _Launch:
    """One launch of a sketch. It keeps time by the free beat, so it runs on through stops and jumps of the song."""

    number: int  # The number of its press. Each launch has its own, and so starts with a new `f.state`.
    only_device_index: int | None  # The index of the one controller that received the press, if the others did not.
    start: float | None = None  # The free beat at which it started, or None while it waits to start.
    drawn_to: float = -JUST_BEFORE  # Its own position in the last frame.
    is_ending: bool = False


class Launcher(Overlay):
    """Sketches that wait for their triggers, made by `launch`."""

    def __init__(
        self,
        sketches: dict[Trigger, Sketch],
        mode: str,
        quantize: float,
        beats: float | None,
        blend: Blend,
        name: str | None,
    ) -> None:
        super().__init__("launch", name, children=make_children(sketches.values()))
        self._child_for = dict(zip(sketches, self.children, strict=True))
        self._lengths = {trigger: beats or get_length(sketch) or 1 for trigger, sketch in sketches.items()}
        self._mode = mode
        self._quantize = quantize
        self._blend = blend

    def draw(self, runner: PartRunner) -> bool:
        launches: dict[Trigger, _Launch] = runner.frame.state.setdefault("launches", {})
        latest_events: dict[Trigger, TriggerEvent] = {}
        for event in runner.context.trigger_events:
            trigger = next((name for name in event.names if name in self._child_for), None)
            if trigger is not None and self._handle_event(runner, launches, trigger, event):
                latest_events[trigger] = event
        for trigger, launch in list(launches.items()):
            # A save may have taken the trigger away.
            if trigger not in self._child_for or not self._advance(runner, trigger, launch, latest_events.get(trigger)):
                del launches[trigger]
        return True

    def _handle_event(
        self, runner: PartRunner, launches: dict[Trigger, _Launch], trigger: Trigger, event: TriggerEvent
    ) -> bool:
        """Act on a press or a release. Return whether it asks for a start or an end at the next boundary."""
        launch = launches.get(trigger)
        if launch and event.is_down and self._mode == "toggle":
            launch.is_ending = not launch.is_ending  # One more press before the boundary takes the end back.
            return True
        if launch and (event.is_down or self._mode == "hold"):
            launch.is_ending = True
            runner.end_part(launch.number, runner.context.beat - event.age)
        if event.is_down:
            launches[trigger] = _Launch(event.number, event.only_device_index)
        return event.is_down

    def _advance(self, runner: PartRunner, trigger: Trigger, launch: _Launch, event: TriggerEvent | None) -> bool:
        """Start, draw or end one launch. Return False if it has ended."""
        context = runner.context
        boundary = None
        if launch.start is None or launch.is_ending:
            # No boundary will come while the transport is stopped.
            boundary = find_boundary(runner, 0 if context.is_stopped else self._quantize, event.age if event else None)
        if launch.is_ending:
            # A pad that goes down and up within one frame still shows its sketch for that frame.
            is_tap = launch.start is None and boundary is not None
            if self._mode == "hold" and not is_tap:
                return False
            if self._mode != "hold" and boundary is not None:
                runner.end_part(launch.number, boundary)
                return False
        if launch.start is None:
            if boundary is None:
                return True
            launch.start = context.origin + boundary / context.speed
            if event and boundary > context.beat - event.age + EPSILON and context.show.has_midi_out:
                context = context.drop_events()  # The frame is drawn ahead, and the press came before the start.
        beat = (context.free_beat - launch.start) * context.speed
        return self._draw_launch(runner, trigger, launch, _count_from_launch(context, launch, beat))

    def _draw_launch(self, runner: PartRunner, trigger: Trigger, launch: _Launch, context: FrameContext) -> bool:
        """Draw a launch in its own time. Return False if that is past its end."""
        if self._mode == "once":
            length = self._lengths[trigger]
            runner.expect(Hits.every(length), context)
            if context.beat + EPSILON >= length:
                if launch.drawn_to >= 0:
                    runner.end_part(launch.number, runner.context.beat - context.beat + length)
                    return False
                context = context.move_to(length - JUST_BEFORE)  # It started late, but must still be drawn once.
        launch.drawn_to = context.beat
        if picture := runner.run_part(self._child_for[trigger], context, launch.number):
            runner.put(blend_pictures(runner.drawn, picture, self._blend))
        return True


def _count_from_launch(context: FrameContext, launch: _Launch, beat: float) -> FrameContext:
    """Return the frame as a launched sketch sees it. Its notes are timed in seconds, so that no jump can drop them."""
    launched = context._replace(
        beat=beat,
        since=launch.drawn_to,
        instant=Instant(context.instant.seconds),
        jump_window=None,
        is_stopped=False,
        only_device_index=context.only_device_index if launch.only_device_index is None else launch.only_device_index,
    )
    # A jump takes back frames that were drawn ahead. The launch then waits, because its time never goes back.
    earliest = max(launch.drawn_to, 0)
    return launched.move_to(earliest) if beat < earliest + EPSILON else launched
