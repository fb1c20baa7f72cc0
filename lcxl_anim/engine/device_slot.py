"""A controller's place in a show, and which way round it lies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Floats, Picture
from ..devices.catalog import DEFAULT, get_model
from ..devices.events import Event
from ..devices.model import Model
from ..devices.surface import MAX_DEVICES, Box, Element, Surface
from ..util import validate

ANGLES = ("0", "90", "180", "270")


class DeviceSpec(NamedTuple):
    """What a device id asks for."""

    model: Model | None  # None for whichever is plugged in
    quarter_turns: int = 0  # quarters, clockwise


def parse_device_specs(device: object) -> tuple[DeviceSpec, ...]:
    """From an id, None, or a list of those."""
    ids = device if isinstance(device, list | tuple) else [device]
    validate.integer("the number of devices", len(ids), 1, MAX_DEVICES)
    return tuple(map(_parse_device_spec, ids))


def _parse_device_spec(id: object) -> DeviceSpec:
    if id is None:
        return DeviceSpec(None)
    name, has_angle, angle = str(id).partition("@")
    model = get_model(name)
    if has_angle and model.surface.rows != model.surface.cols:
        raise ValueError(f"only a Launchpad can lie turned, so write {name!r} and not {id!r}")
    if has_angle and angle not in ANGLES:
        raise ValueError(f"unknown angle in {id!r}: a Launchpad lies turned by @90, @180 or @270, clockwise")
    return DeviceSpec(model, ANGLES.index(angle) if has_angle else 0)


@dataclass(frozen=True, eq=False)
class DeviceSlot:
    device_index: int  # in `show.devices`
    model: Model
    quarter_turns: int = 0

    @cached_property
    def surface(self) -> Surface:
        """As the player sees it. Its parts are in the model's order."""
        return _rotate_surface(self.model.surface, self.quarter_turns)

    def rotate_event(self, event: Event) -> Event:
        """A button's event, from the device's own rows and columns to the player's."""
        for _ in range(self.quarter_turns):
            row, col = _rotate_cell(event.row, event.col, self.surface)
            event = replace(event, row=row, col=col, x=1 - event.y, y=event.x)
        return event

    def to_device_order(self, picture: Picture) -> Picture:
        return picture._replace(leds=picture.leds[self._led_order]) if self.quarter_turns else picture

    def to_player_order(self, leds: Floats) -> Floats:
        """The way back."""
        return leds[self._led_order.argsort()] if self.quarter_turns else leds

    @cached_property
    def _led_order(self) -> NDArray[np.intp]:
        """Where each of the device's LEDs is among the player's."""
        turned = dict(zip(self.model.surface.elements, self.surface.elements, strict=True))
        return np.array([self.surface.leds.index(turned[led]) for led in self.model.surface.leds])


def make_slots(device_specs: tuple[DeviceSpec, ...]) -> list[DeviceSlot]:
    return [
        DeviceSlot(device_index, spec.model or DEFAULT, spec.quarter_turns)
        for device_index, spec in enumerate(device_specs)
    ]


def find_device_index(device: object, slots: Sequence[DeviceSlot]) -> int:
    """From a controller's id, or from the place itself."""
    if not isinstance(device, str):
        return validate.integer("device, unless it is an id,", device, 0, len(slots) - 1)
    ids = [slot.model.id for slot in slots]
    id = validate.choice("device in this show:", device.partition("@")[0], dict.fromkeys(ids))
    device_indices = [device_index for device_index, each in enumerate(ids) if each == id]
    if (
        len(
            device_indices := [
                device_index
                for device_index in device_indices
                if slots[device_index].quarter_turns == _parse_device_spec(device).quarter_turns
            ]
            or device_indices
        )
        > 1
    ):
        raise ValueError(
            f"this show has more than one {id}: give the place of one, {' or '.join(map(str, device_indices))}"
        )
    return device_indices[0]


@lru_cache
def _rotate_surface(surface: Surface, quarter_turns: int) -> Surface:
    if not quarter_turns:
        return surface

    def box(old: Box) -> Box:
        return Box(surface.height - old.y, old.x, old.height, old.width, old.round)

    def element(old: Element) -> Element:
        row, col = _rotate_cell(old.row, old.col, surface)
        return old._replace(box=box(old.box), light=old.light and box(old.light), row=row, col=col)

    return _rotate_surface(Surface(surface.height, surface.width, map(element, surface.elements)), quarter_turns - 1)


def _rotate_cell(row: int | None, col: int | None, surface: Surface) -> tuple[int | None, int | None]:
    return col, None if row is None else surface.rows - 1 - row
