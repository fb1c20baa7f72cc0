"""Every layer on one controller, blended into one picture."""

import numpy as np

from ..art.arrays import Floats, Picture
from ..compose.runner import Runner
from ..frame import Moment
from ..runtime.notices import Notices
from ..surface import Surface
from .guard import Guard
from .layers import Layer, Layers
from .player import Player


class Mixer:
    def __init__(self, layers: Layers, surface: Surface, x: Floats, guard: Guard, notices: Notices) -> None:
        """`x` is what the sketches get as `f.x`."""
        self._layers, self._surface, self._x, self._guard, self._notices = layers, surface, x, guard, notices
        self._dark = Picture(np.zeros((len(x), 3), np.float32))
        self._playing: dict[str, Layer] = {}
        self._players: list[Player] = []

    def draw(self, moment: Moment) -> Picture:
        if self._layers.playing is not self._playing:
            self._follow(self._layers.playing)
        picture, brightness = self._dark, self._layers.brightness
        for player in self._players:
            picture = player.draw(moment, picture)
        return picture if brightness == 1 else picture._replace(leds=picture.leds * brightness)

    def _follow(self, playing: dict[str, Layer]) -> None:
        known = {player.layer: player for player in self._players}
        self._playing, self._players = playing, [known.get(layer) or self._player(layer) for layer in playing.values()]

    def _player(self, layer: Layer) -> Player:
        return Player(layer, Runner(self._surface, self._x), self._guard, self._notices)
