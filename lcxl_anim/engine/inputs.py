"""What the player has done, and how that looks on a canvas."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import make_read_only
from ..devices.events import Event
from ..frame.triggers import Answers, TriggerEvent, get_trigger
from .canvas import Canvas
from .device_slot import DeviceSlot


class InputEvent(NamedTuple):
    """A button going down or up, or a note or a CC that has come in."""

    event: Event  # As its device gave it.
    slot: DeviceSlot | None  # The controller that a button is on. Incoming MIDI has none.
    number: int  # Counted through the whole show.
    seconds: float  # When it happened.

    @property
    def is_down(self) -> bool:
        return self.event.kind in ("press", "note")

    @property
    def control(self) -> object:
        """Something that is the same for the presses and releases of one button or note."""
        return self.slot and self.slot.device_index, self.event.name, self.event.row, self.event.col, self.event.number


class FrameInput(NamedTuple):
    """What one input frame delivers. Every canvas gets the same one."""

    inputs: tuple[InputEvent, ...]
    down: tuple[InputEvent, ...]  # The press of each button that is down afterwards.
    answers: Answers

    def get_trigger_events(self, canvas: Canvas, seconds: float, bpm: float) -> Iterator[TriggerEvent]:
        """`seconds` is the time at which the clock is at the frame's position."""
        for each in self.inputs:
            event: Event | None = each.event
            surface = canvas.surface
            if each.slot:
                event, surface = canvas.map_trigger(each.slot.rotate_event(each.event), each.slot)
            if event and (trigger := get_trigger(event)) is not None:
                age = max(seconds - each.seconds, 0) * bpm / 60
                only_on = canvas.slots[0].device_index if canvas.has_own_pads and event.name == "pad" else None
                yield TriggerEvent(each.number, each.is_down, trigger, surface, age, only_on)


def map_events(inputs: Iterable[InputEvent], canvas: Canvas) -> tuple[Event, ...]:
    """Return the events as a sketch on the canvas gets them."""
    events = (
        canvas.map_event(each.slot.rotate_event(each.event), each.slot) if each.slot else each.event for each in inputs
    )
    return tuple(filter(None, events))


def get_held(inputs: tuple[InputEvent, ...], canvas: Canvas) -> NDArray[np.bool_]:
    """Return which pads of the canvas have a press among some inputs."""
    if not inputs:
        return canvas.none_held
    held = canvas.none_held.copy()
    for event in map_events(inputs, canvas):
        if event.kind == "press" and event.name == "pad":
            held[event.row, event.col] = True
    return make_read_only(held)
