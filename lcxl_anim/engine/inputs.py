"""Button presses and incoming MIDI, and how they appear to a sketch on a canvas."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import make_read_only
from ..devices.events import Event
from ..frame.context import InputClaims
from ..frame.triggers import TriggerEvent, get_trigger
from .canvas import Canvas
from .device_slot import DeviceSlot


class InputEvent(NamedTuple):
    """A button going down or up, or a note or a CC that has come in."""

    event: Event  # In its device's own rows and columns.
    slot: DeviceSlot | None  # The controller that a button is on. Incoming MIDI has none.
    number: int  # A serial number, counted through the whole show.
    seconds: float  # When it happened.

    @property
    def is_down(self) -> bool:
        return self.event.kind in ("press", "note")

    @property
    def control(self) -> object:
        """A key that is the same for all the presses and releases of one button or note."""
        device_index = self.slot.device_index if self.slot else None
        return device_index, self.event.name, self.event.row, self.event.col, self.event.number


class FrameInput(NamedTuple):
    """What one input frame delivers. Every canvas gets the same one."""

    inputs: tuple[InputEvent, ...]
    down: tuple[InputEvent, ...]  # The press of each button that is down afterwards.
    input_claims: InputClaims

    def get_trigger_events(self, canvas: Canvas, seconds: float, bpm: float) -> Iterator[TriggerEvent]:
        """Yield the inputs that are triggers on a canvas. The clock is at the frame's position at `seconds`."""
        for each in self.inputs:
            event: Event | None = each.event
            surface = canvas.surface
            if each.slot:
                event, surface = canvas.map_trigger(each.slot.rotate_event(each.event), each.slot)
            if event is None:
                continue
            trigger = get_trigger(event)
            if trigger is None:
                continue
            age_in_beats = max(seconds - each.seconds, 0) * bpm / 60
            only_device_index = canvas.slots[0].device_index if canvas.has_own_pads and event.name == "pad" else None
            [received] = map_events([each], canvas)
            yield TriggerEvent(
                each.number,
                each.is_down,
                trigger,
                surface,
                age_in_beats,
                only_device_index,
                received,
                (trigger, surface),
            )


def map_events(inputs: Iterable[InputEvent], canvas: Canvas) -> tuple[Event, ...]:
    """Return the events as a sketch on the canvas receives them."""
    events = []
    for each in inputs:
        event = canvas.map_event(each.slot.rotate_event(each.event), each.slot) if each.slot else each.event
        if event:
            events.append(event)
    return tuple(events)


def get_held(inputs: tuple[InputEvent, ...], canvas: Canvas) -> NDArray[np.bool_]:
    """Return a grid that is true for each pad of the canvas that has a press among the inputs."""
    if not inputs:
        return canvas.none_held
    held = canvas.none_held.copy()
    for event in map_events(inputs, canvas):
        if event.kind == "press" and event.name == "pad":
            held[event.row, event.col] = True
    return make_read_only(held)
