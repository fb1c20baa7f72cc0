"""Every layer on one canvas, blended into a picture for each of its controllers."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Protocol

from ..art.arrays import Doubles, Picture
from ..compose.blend import DARK_SCREEN, dark
from ..desk import Master
from ..moment import Moment
from ..surface import Surface
from .layers import Layer, Layers
from .player import Player
from .supervisor import Services


class Canvas(Protocol):
    surface: Surface
    x: Doubles  # what sketches get as `f.x`

    def cut(self, picture: Picture, place: int) -> Picture: ...


class Mixer:
    def __init__(self, layers: Layers, shared: Canvas, own: Mapping[int, Canvas], services: Services) -> None:
        """`own` has a canvas for each controller of the shared one, by place, for the layers that are given to it."""
        self._layers, self._services, self._shared, self._own = layers, services, shared, own
        self._playing: dict[str, Layer] = {}
        self._players: dict[tuple[Layer, int | None], Player] = {}  # by layer, and the place that it is given to

    def draw(self, shared: Moment, moment_at: Callable[[int], Moment]) -> list[Picture]:
        if self._layers.playing is not self._playing:
            self._follow(self._layers.playing)
        for (_, place), player in self._players.items():
            player.play(shared if place is None else moment_at(place))
        return [self._mix(place, shared.master) for place in self._own]

    @property
    def costs(self) -> dict[str, float]:
        return {player.layer.name: player.supervisor.cost for player in self._players.values()}

    def _mix(self, place: int, master: Master) -> Picture:
        picture = dark(len(self._own[place].x))
        if master.blackout:
            return picture._replace(screen=DARK_SCREEN)
        for (layer, given_to), player in self._players.items():
            if given_to in (None, place) and not layer.is_hidden:
                canvas = self._shared if given_to is None else self._own[place]
                picture = player.over(picture, partial(canvas.cut, place=place))
        return picture if master.brightness == 1 else picture._replace(leds=picture.leds * master.brightness)

    def _follow(self, playing: dict[str, Layer]) -> None:
        keys = [(layer, layer.versions[-1].place) for layer in playing.values()]
        self._playing = playing
        self._players = {
            key: self._players.get(key) or self._player(*key) for key in keys if key[1] in (None, *self._own)
        }

    def _player(self, layer: Layer, place: int | None) -> Player:
        canvas = self._shared if place is None else self._own[place]
        return Player(layer, canvas.surface, canvas.x, self._services)
