"""Every layer on one canvas, blended into a picture for each of its controllers."""

import math

from ..art.arrays import Picture
from ..compose.blend import DARK_SCREEN, get_dark_picture
from ..frame.show_controls import ShowState
from .layers import Layer, Layers
from .player import Canvases, Contexts, Player
from .pool import RunnerPool
from .services import Services


class Mixer:
    """Keeps a player for each layer, and lays their pictures on each other, the first layer lowest."""

    def __init__(self, layers: Layers, canvases: Canvases, services: Services, canvas_index: int) -> None:
        self._layers = layers
        self._canvases = canvases
        self._services = services
        self._canvas_index = canvas_index
        self._playing: dict[str, Layer] = {}
        self._players: list[Player] = []

    def draw(self, contexts: Contexts) -> list[Picture]:
        if self._layers.playing is not self._playing:
            self._follow_layers(self._layers.playing)
        for player in self._players:
            player.play(self._canvases, contexts)
        return [
            self._mix(device_index, contexts[None].show) for device_index in self._canvases if device_index is not None
        ]

    def change_model(self, canvases: Canvases) -> None:
        self._canvases = canvases
        for player in self._players:
            player.change_model(canvases)

    def get_next_keyframe(self, free_beat: float) -> float:
        """Return the free beat at which a part must next be drawn: for a hit, or because it starts or ends there."""
        keyframes = [player.next_change for player in self._players]
        keyframes += [pool.root.schedule.get_next_keyframe(free_beat) for pool in self._pools if pool.root]
        return min(keyframes, default=math.inf)

    def get_keyframe_cost(self) -> float:
        """Return the seconds that it takes to draw every part that plays, and then the slowest of all once more.

        The slowest may be about to start, or may be in the middle of its turn when a hit comes up.
        """
        playing = sum(runner.cost.fastest for pool in self._pools for runner in pool.runners.values())
        versions = (each for player in self._players for each in player.layer.versions[-1].parts)
        return playing + max((each.part.costs[self._canvas_index].fastest for each in versions), default=0)

    @property
    def costs(self) -> dict[str, float]:
        """The seconds that each layer takes to draw."""
        return {pool.layer.name: sum(each.cost.usual for each in list(pool.runners.values())) for pool in self._pools}

    @property
    def _pools(self) -> list[RunnerPool]:
        return [pool for player in self._players if (pool := player.pool)]

    def _mix(self, device_index: int, show: ShowState) -> Picture:
        picture = get_dark_picture(len(self._canvases[device_index].x))
        if show.blackout:
            return picture._replace(screen=DARK_SCREEN)
        for player in self._players:
            if not player.layer.is_hidden:
                picture = player.lay_on(picture, device_index)
        return picture if show.brightness == 1 else picture._replace(leds=picture.leds * show.brightness)

    def _follow_layers(self, playing: dict[str, Layer]) -> None:
        players = {player.layer: player for player in self._players}
        self._playing = playing
        self._players = [
            players.get(layer) or Player(layer, self._services, self._canvas_index) for layer in playing.values()
        ]
        for player in players.values():
            if player not in self._players:
                player.close()
