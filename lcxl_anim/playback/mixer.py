"""Every layer on one controller, blended into one picture."""

import numpy as np

from ..art.arrays import Doubles, Picture
from ..compose.blend import DARK_SCREEN
from ..frame import Moment
from ..surface import Surface
from .layers import Layer, Layers
from .player import Player
from .supervisor import Services


class Mixer:
    def __init__(self, layers: Layers, surface: Surface, x: Doubles, services: Services) -> None:
        """`x` is what the sketches get as `f.x`."""
        self._layers, self._surface, self._x, self._services = layers, surface, x, services
        self._dark = Picture(np.zeros((len(x), 3), np.float32))
        self._playing: dict[str, Layer] = {}
        self._players: list[Player] = []

    def draw(self, moment: Moment) -> Picture:
        if self._layers.playing is not self._playing:
            self._follow(self._layers.playing)
        picture, brightness = self._dark, moment.master.brightness
        for player in self._players:
            picture = player.draw(moment, picture)
        if moment.master.blackout:
            return self._dark._replace(screen=DARK_SCREEN)
        return picture if brightness == 1 else picture._replace(leds=picture.leds * brightness)

    @property
    def costs(self) -> dict[str, float]:
        return {player.layer.name: player.supervisor.cost for player in self._players}

    def _follow(self, playing: dict[str, Layer]) -> None:
        known = {player.layer: player for player in self._players}
        self._playing, self._players = playing, [known.get(layer) or self._player(layer) for layer in playing.values()]

    def _player(self, layer: Layer) -> Player:
        return Player(layer, self._surface, self._x, self._services)
