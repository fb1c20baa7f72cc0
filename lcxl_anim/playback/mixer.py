"""Every layer on one controller, blended into one picture."""

import numpy as np

from ..art.arrays import Floats, Picture
from ..compose.runner import Runner
from ..frame import Moment
from ..runtime.notices import Notices
from ..surface import Surface
from .guard import Guard
from .layers import Layers
from .player import Player


class Mixer:
    def __init__(self, layers: Layers, surface: Surface, x: Floats, guard: Guard, notices: Notices) -> None:
        """`x` is what the sketches get as `f.x`."""
        self._layers, self._surface, self._x, self._guard, self._notices = layers, surface, x, guard, notices
        self._dark = Picture(np.zeros((len(x), 3), np.float32))
        self._players: dict[str, Player] = {}

    def draw(self, moment: Moment) -> Picture:
        layers, brightness, picture = self._layers.playing, self._layers.brightness, self._dark
        self._players = {name: player for name, player in self._players.items() if layers.get(name) is player.layer}
        for name, layer in layers.items():
            if name not in self._players:
                self._players[name] = Player(layer, Runner(self._surface, self._x), self._guard, self._notices)
            picture = self._players[name].draw(moment, picture)
        return picture if brightness == 1 else picture._replace(leds=picture.leds * brightness)
