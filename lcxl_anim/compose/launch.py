"""`launch`, which starts sketches from pads, buttons and incoming notes."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ..art.rhythm import Hits
from ..clock.beats import EPSILON, JUST_BEFORE, Instant
from ..devices.events import Event
from ..frame.context import FrameContext
from ..frame.frame import Sketch
from ..frame.triggers import ANY_PAD, Trigger, TriggerEvent, check_trigger
from ..util import validate
from ..util.calls import remember_call
from .blend import Blend, blend_pictures, check_style
from .composite import Overlay, PartRunner, check_sketch, find_boundary, get_length, make_children

MAX_PAD_LAUNCHES = 24  # The most launches from the trigger "pad" that overlap. One more ends the oldest.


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

    The trigger "pad" is every pad that no `launch` or `scenes` has named. Each pad starts a launch of its own, and up
    to 24 of those overlap.

    A launched sketch waits for the next multiple of `quantize` beats. It then sees `f.beat` from 0, and has the press
    in `f.trigger`. In the mode "once" it lasts for `beats`, or else for its own length, or else for one beat, while
    `f.progress` goes from 0 to 1. In "hold" it lasts until the release, and in "toggle" until the next press.

    `blend` is how the sketches lie on each other, as in `stack`. `name` names the result, for saves and errors.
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

    trigger: Trigger  # As it is written in the dict of `launch`.
    event: Event
    number: int  # The number of its press. Each launch has its own, and so starts with a new `f.state`.
    only_device_index: int | None  # The index of the one controller that received the press, if the others did not.
    start: float | None = None  # The free beat at which it started, or None while it waits to start.
    last_beat: float = -JUST_BEFORE  # Its own position in the last frame.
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
        runner.name_pads(self._child_for)
        # The key of a launch is its trigger, or for "pad" the pad that was pressed, before any transform moved that.
        launches: dict[Hashable, _Launch] = runner.state.setdefault("launches", {})
        latest_events: dict[Hashable, TriggerEvent] = {}
        for event in runner.context.trigger_events:
            trigger = next((name for name in event.names if name in self._child_for), None)
            if trigger is None or (trigger == ANY_PAD and event.is_down and runner.is_named_pad(event)):
                continue
            key: Hashable = (ANY_PAD, event.source[0]) if trigger == ANY_PAD else trigger
            if self._handle_event(runner, launches.get(key), event):
                if trigger == ANY_PAD:
                    launches.pop(key, None)  # At the end of the dict, it is drawn on top and is dropped last.
                launches[key] = _Launch(trigger, event.event, event.number, event.only_device_index)
            if event.is_down:
                latest_events[key] = event
        if latest_events:
            from_pads = [key for key, launch in launches.items() if launch.trigger == ANY_PAD]
            for key in from_pads[:-MAX_PAD_LAUNCHES]:
                del launches[key]
        for key, launch in list(launches.items()):
            # A save may have taken the trigger away.
            if launch.trigger not in self._child_for or not self._advance(runner, launch, latest_events.get(key)):
                del launches[key]
        return True

    def _handle_event(self, runner: PartRunner, launch: _Launch | None, event: TriggerEvent) -> bool:
        """Apply a press or a release to the trigger's launch, if it has one. Return whether to start a new one."""
        if launch and event.is_down and self._mode == "toggle":
            launch.is_ending = not launch.is_ending  # One more press before the boundary takes the end back.
            return False
        # A new press replaces the launch, and in "hold" a release ends it. Either way it ends at the event's time.
        if launch and (event.is_down or self._mode == "hold"):
            launch.is_ending = True
            runner.end_part(launch.number, runner.context.beat - event.age)
        return event.is_down

    def _advance(self, runner: PartRunner, launch: _Launch, event: TriggerEvent | None) -> bool:
        """Start, draw or end one launch. Return False if it has ended."""
        context = runner.context
        # The boundary is the position at which the launch may start or end. It is None until a frame reaches that.
        boundary = None
        if launch.start is None or launch.is_ending:
            # No boundary will come while the transport is stopped.
            boundary = find_boundary(runner, 0 if context.is_stopped else self._quantize, event.age if event else None)
        if launch.is_ending:
            # A pad that goes down and up within one frame still shows its sketch for that frame.
            is_tap = launch.start is None and boundary is not None
            if self._mode == "hold" and not is_tap:
                return False
            if self._mode != "hold" and boundary is not None:  # A toggle ends on a boundary, and not at its press.
                runner.end_part(launch.number, boundary)
                return False
        if launch.start is None:
            if boundary is None:
                return True
            launch.start = context.origin + boundary / context.speed
            if event and boundary > context.beat - event.age + EPSILON and context.show.has_midi_out:
                # The press came before the boundary, and is in this frame only because frames are drawn ahead. If the
                # sketch received it, its notes would depend on how far ahead that is.
                context = context.drop_events()
        beat = (context.free_beat - launch.start) * context.speed
        return self._draw_launch(runner, launch, _count_from_launch(context, launch, beat))

    def _draw_launch(self, runner: PartRunner, launch: _Launch, context: FrameContext) -> bool:
        """Draw a launch in its own time. Return False if that is past its end."""
        if self._mode == "once":
            length = self._lengths[launch.trigger]
            context = context._replace(span=context.get_span(0, length))
            runner.expect(Hits.every(length), context)
            if context.beat + EPSILON >= length:
                if launch.last_beat >= 0:
                    runner.end_part(launch.number, runner.context.beat - context.beat + length)
                    return False
                context = context.move_to(length - JUST_BEFORE)  # It started late, but must still be drawn once.
        launch.last_beat = context.beat
        if picture := runner.run_part(self._child_for[launch.trigger], context, launch.number):
            runner.put(blend_pictures(runner.drawn, picture, self._blend))
        return True


def _count_from_launch(context: FrameContext, launch: _Launch, beat: float) -> FrameContext:
    """Return the frame as a launched sketch sees it. Its notes are timed in seconds, so that no jump can drop them."""
    launched = context._replace(
        beat=beat,
        since=launch.last_beat,
        instant=Instant(context.instant.seconds),
        jump_window=None,
        is_stopped=False,
        trigger=launch.event,
        span=None,
        only_device_index=context.only_device_index if launch.only_device_index is None else launch.only_device_index,
    )
    # A jump takes back frames that were drawn ahead. The launch then waits, because its time never goes back.
    earliest = max(launch.last_beat, 0)
    return launched.move_to(earliest) if beat < earliest + EPSILON else launched
