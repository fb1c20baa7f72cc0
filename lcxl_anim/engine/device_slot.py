"""Device slots: which model each of a show's controllers is, and how it is rotated."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Floats, Picture
from ..devices.catalog import DEFAULT_MODEL, get_numbered_model
from ..devices.events import Event
from ..devices.model import Model
from ..devices.surface import MAX_DEVICES, Box, Element, Surface
from ..util import validate

ANGLES = ("0", "90", "180", "270")  # What may follow "@" in a device id. The index is the number of quarter turns.


class DeviceSpec(NamedTuple):
    """What a device id, such as "launchpad-x:2@90", asks for."""

    model: Model | None  # None stands for whichever model is plugged in.
    quarter_turns: int = 0  # Clockwise.
    number: int | None = None  # Which of several controllers of that model it is, counted from 1.


def parse_device_specs(device: object) -> tuple[DeviceSpec, ...]:
    """Parse a `device` argument, which is an id, None, or a list of those."""
    ids = device if isinstance(device, list | tuple) else [device]
    validate.integer("the number of devices", len(ids), 1, MAX_DEVICES)
    specs = tuple(map(_parse_device_spec, ids))
    for earlier, later in itertools.combinations([spec.model for spec in specs if spec.model], 2):
        later.check_beside(earlier)
    numbered = [f"{spec.model.id}:{spec.number}" for spec in specs if spec.model and spec.number]
    for id in numbered:
        if numbered.count(id) > 1:
            raise ValueError(f"{id} is given twice, but one controller cannot be in two places")
    return specs


def _parse_device_spec(id: object) -> DeviceSpec:
    if id is None:
        return DeviceSpec(None)
    name, separator, angle = str(id).partition("@")
    model, number = get_numbered_model(name)
    if not separator:
        return DeviceSpec(model, 0, number)
    if model.surface.has_controls and model.surface.rows != model.surface.cols:
        raise ValueError(f"of the controllers, only a Launchpad can be rotated, so write {name!r} and not {id!r}")
    if ":" in angle:
        raise ValueError(f"in {id!r}, the number must come before the rotation, as in {model.id}:2@90")
    if "," in angle:
        angle, options = angle.split(",", 1)
        raise ValueError(f"in {id!r}, the rotation must come last, as in {name},{options}@{angle}")
    if angle not in ANGLES:
        raise ValueError(f"unknown angle in {id!r}: a device can be rotated by @90, @180 or @270, clockwise")
    return DeviceSpec(model, ANGLES.index(angle), number)


@dataclass(frozen=True, eq=False)
class DeviceSlot:
    """One of a show's devices. It converts between the device's own coordinates and those that the player sees."""

    device_index: int  # Its index in `show.devices`.
    model: Model
    quarter_turns: int = 0  # Clockwise.
    number: int | None = None  # The number in its id, if that has one.

    @property
    def id(self) -> str:
        """A device id that gives the same model and rotation."""
        return f"{self.model.id}@{ANGLES[self.quarter_turns]}" if self.quarter_turns else self.model.id

    @cached_property
    def surface(self) -> Surface:
        """The surface as the player sees it. Its elements are in the same order as the model's."""
        return _rotate_surface(self.model.surface, self.quarter_turns)

    def rotate_event(self, event: Event) -> Event:
        """Convert a button's event from the device's rows and columns to the player's."""
        for _ in range(self.quarter_turns):
            row, col = _rotate_cell(event.row, event.col, self.surface)
            event = replace(event, row=row, col=col, x=1 - event.y, y=event.x)
        return event

    def to_device_order(self, picture: Picture) -> Picture:
        """Reorder a picture's LEDs from the player's order to the device's."""
        return picture._replace(leds=picture.leds[self._led_order]) if self.quarter_turns else picture

    def to_player_order(self, leds: Floats) -> Floats:
        """Reorder LEDs from the device's order to the player's."""
        return leds[self._player_order] if self.quarter_turns else leds

    @cached_property
    def _player_order(self) -> NDArray[np.intp]:
        return self._led_order.argsort()

    @cached_property
    def _led_order(self) -> NDArray[np.intp]:
        """For each of the device's LEDs, its index among the player's."""
        rotated = dict(zip(self.model.surface.elements, self.surface.elements, strict=True))
        indices = {led: index for index, led in enumerate(self.surface.leds)}
        return np.array([indices[rotated[led]] for led in self.model.surface.leds])


def make_slots(device_specs: tuple[DeviceSpec, ...]) -> list[DeviceSlot]:
    """Return a slot for each spec. One that names no model starts with the default model."""
    return [
        DeviceSlot(index, spec.model or DEFAULT_MODEL, spec.quarter_turns, spec.number)
        for index, spec in enumerate(device_specs)
    ]


def find_device_index(device: object, slots: Sequence[DeviceSlot]) -> int:
    """Return the index of a controller that is given by its id or by its index."""
    if not isinstance(device, str):
        return validate.integer("device, unless it is an id,", device, 0, len(slots) - 1)
    id = device.partition("@")[0]
    if "://" not in id:  # After a controller's id, a number tells twins apart. After a strip's host, it is the port.
        id = re.sub(r":\d+$", "", id)
    ids = [slot.model.id for slot in slots]
    if id not in ids and "," not in id:
        ids = [each.partition(",")[0] for each in ids]  # A strip may be named without its options.
    validate.choice("device in this show:", id, dict.fromkeys(ids))
    spec = _parse_device_spec(device)
    with_same_model = [
        index for index, slot in enumerate(slots) if ids[index] == id and spec.number in (None, slot.number)
    ]
    with_same_angle = [index for index in with_same_model if slots[index].quarter_turns == spec.quarter_turns]
    matches = with_same_angle or with_same_model
    if not matches:
        raise ValueError(f"this show has no device {device!r}")
    if len(matches) > 1:
        choices = " or ".join(map(str, matches))
        raise ValueError(f"this show has more than one {id}: give its index in show.devices, {choices}")
    return matches[0]


@lru_cache
def _rotate_surface(surface: Surface, quarter_turns: int) -> Surface:
    if not quarter_turns:
        return surface

    def rotate_box(box: Box) -> Box:
        return Box(surface.height - box.y, box.x, box.height, box.width, box.is_round)

    def rotate_element(element: Element) -> Element:
        row, col = _rotate_cell(element.row, element.col, surface)
        light = rotate_box(element.light) if element.light else None
        return element._replace(box=rotate_box(element.box), light=light, row=row, col=col)

    rotated_once = Surface(surface.height, surface.width, map(rotate_element, surface.elements))
    return _rotate_surface(rotated_once, quarter_turns - 1)


def _rotate_cell(row: int | None, col: int | None, surface: Surface) -> tuple[int | None, int | None]:
    """Return the row and column of a cell after one quarter turn clockwise."""
    new_col = None if row is None else surface.rows - 1 - row
    return col, new_col
