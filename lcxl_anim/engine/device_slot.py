"""A controller's place in a show, and which way round it lies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Floats, Picture
from ..devices.catalog import DEFAULT, model_called
from ..devices.events import Event
from ..devices.model import Model
from ..devices.surface import MOST_DEVICES, Box, Part, Surface
from ..util import checks

ANGLES = ("0", "90", "180", "270")


class Wish(NamedTuple):
    """What a device id asks for."""

    model: Model | None  # None for whichever is plugged in
    turns: int = 0  # quarters, clockwise


def wishes_for(device: object) -> tuple[Wish, ...]:
    """From an id, None, or a list of those."""
    ids = device if isinstance(device, list | tuple) else [device]
    checks.whole("the number of devices", len(ids), 1, MOST_DEVICES)
    return tuple(map(_wish, ids))


def _wish(id: object) -> Wish:
    if id is None:
        return Wish(None)
    name, is_turned, angle = str(id).partition("@")
    model = model_called(name)
    if is_turned and model.surface.rows != model.surface.cols:
        raise ValueError(f"only a Launchpad can lie turned, so write {name!r} and not {id!r}")
    if is_turned and angle not in ANGLES:
        raise ValueError(f"unknown angle in {id!r}: a Launchpad lies turned by @90, @180 or @270, clockwise")
    return Wish(model, ANGLES.index(angle) if is_turned else 0)


@dataclass(frozen=True, eq=False)
class Seat:
    place: int  # in `show.devices`
    model: Model
    turns: int = 0

    @cached_property
    def surface(self) -> Surface:
        """As the player sees it. Its parts are in the model's order."""
        return _turned(self.model.surface, self.turns)

    def upright(self, event: Event) -> Event:
        """A button's event, from the device's own rows and columns to the player's."""
        for _ in range(self.turns):
            row, col = _turned_cell(event.row, event.col, self.surface)
            event = replace(event, row=row, col=col, x=1 - event.y, y=event.x)
        return event

    def for_the_device(self, picture: Picture) -> Picture:
        return picture._replace(leds=picture.leds[self._order]) if self.turns else picture

    def as_seen(self, leds: Floats) -> Floats:
        """The way back."""
        return leds[self._order.argsort()] if self.turns else leds

    @cached_property
    def _order(self) -> NDArray[np.intp]:
        """Where each of the device's LEDs is among the player's."""
        turned = dict(zip(self.model.surface.parts, self.surface.parts, strict=True))
        return np.array([self.surface.leds.index(turned[led]) for led in self.model.surface.leds])


def seats_for(wishes: tuple[Wish, ...]) -> list[Seat]:
    return [Seat(place, wish.model or DEFAULT, wish.turns) for place, wish in enumerate(wishes)]


def place_of(device: object, seats: Sequence[Seat]) -> int:
    """From a controller's id, or from the place itself."""
    if not isinstance(device, str):
        return checks.whole("device, unless it is an id,", device, 0, len(seats) - 1)
    ids = [seat.model.id for seat in seats]
    id = checks.choice("device in this show:", device.partition("@")[0], dict.fromkeys(ids))
    places = [place for place, each in enumerate(ids) if each == id]
    if len(places := [place for place in places if seats[place].turns == _wish(device).turns] or places) > 1:
        raise ValueError(f"this show has more than one {id}: give the place of one, {' or '.join(map(str, places))}")
    return places[0]


@lru_cache
def _turned(surface: Surface, turns: int) -> Surface:
    if not turns:
        return surface

    def box(old: Box) -> Box:
        return Box(surface.height - old.y, old.x, old.height, old.width, old.round)

    def part(old: Part) -> Part:
        row, col = _turned_cell(old.row, old.col, surface)
        return old._replace(box=box(old.box), light=old.light and box(old.light), row=row, col=col)

    return _turned(Surface(surface.height, surface.width, map(part, surface.parts)), turns - 1)


def _turned_cell(row: int | None, col: int | None, surface: Surface) -> tuple[int | None, int | None]:
    return col, None if row is None else surface.rows - 1 - row
