"""What is playing: a layer for each name, and the versions that it has had."""

import math
import threading
from dataclasses import dataclass, field, replace
from pathlib import Path

from .. import checks
from ..compose.blend import Opacity
from ..compose.common import Common
from ..compose.runner import name_of
from ..frame import Sketch
from ..runtime.notices import Origin
from ..surface import Surface
from .echoes import Echoes
from .state import Definitions

HISTORY = 32  # versions that undo can go back through


@dataclass(eq=False)
class Version:
    sketch: Sketch
    blend: str
    opacity: Opacity
    quantize: float
    fade: float
    asked: float  # the beat at which it was played
    origin: Origin  # where it was played from
    place: int | None  # of the one controller that it is given to
    worked: bool = False
    failed: dict[Surface, float] = field(default_factory=dict)  # where it has failed, and when it may try again there
    reported: set[object] = field(default_factory=set)
    definitions: Definitions = field(default_factory=dict)  # of the objects that it has kept in f.state


@dataclass(eq=False)
class Layer:
    name: str
    versions: list[Version] = field(default_factory=list)
    slow: set[str] = field(default_factory=set)  # the parts that have been named for that
    is_hidden: bool = False  # from a preview. It runs on
    common: Common = field(default_factory=Common)
    echoes: Echoes = field(default_factory=Echoes)

    def last_working(self, on: Surface, but: Version) -> Version | None:
        return next((v for v in reversed(self.versions) if v.worked and on not in v.failed and v is not but), None)

    def second_chance(self, on: Surface, now: float) -> Version | None:
        """The fault may lie in a notebook variable, which the user can mend without playing the sketch again."""
        hopeful = (v for v in reversed(self.versions) if v.worked or v is self.versions[-1])
        return next((v for v in hopeful if v.failed.get(on, math.inf) <= now), None)


class Layers:
    """Changed by users' threads and read by the engine's, so each change puts a new list or dict in place."""

    def __init__(self) -> None:
        self.playing: dict[str, Layer] = {}
        self._latest = ""
        self._lock = threading.RLock()

    def play(self, name: str, version: Version) -> None:
        with self._lock:
            if not self.playing:
                version.quantize = 0  # there is nothing to keep time with
            layer = self.playing.get(name) or Layer(name)
            # Versions that failed are no use to undo, and must not push out the last one that worked.
            kept = [v for v in layer.versions if not v.failed or v.worked][-HISTORY:]
            fallback = [v for v in layer.versions if v.worked and not v.failed][-1:]
            layer.versions = [*(v for v in fallback if v not in kept), *kept, version]
            self.playing, self._latest = self.playing | {name: layer}, name

    def stop(self, name: str) -> None:
        with self._lock:
            self.playing = {known: layer for known, layer in self.playing.items() if known != name}

    def name_for(self, given: str | Sketch) -> str:
        """That of a layer which is playing: from the name itself, from its sketch, or from its file's name."""
        if callable(given):
            playing = (layer.name for layer in self.playing.values() if any(v.sketch is given for v in layer.versions))
            return self._called(
                name_of(given) if name_of(given) in self.playing else next(playing, name_of(given))
            ).name
        stem = Path(str(given)).stem
        return self._called(stem if given not in self.playing and stem in self.playing else given).name

    def undo(self, name: str | None) -> str:
        """Returns the layer's name."""
        with self._lock:
            if name is None:
                name = self._latest if self._latest in self.playing else next(reversed(self.playing), "")
            layer = self.playing[name := self.name_for(name)]
            # A version that has failed is not the one that plays, so it is the one before that to go back from.
            sound = [version for version in layer.versions if not version.failed]
            earlier = sound[:-1] or (sound if layer.versions[-1].failed else [])
            if not earlier:
                raise ValueError(f"{name!r} has no earlier version")
            layer.versions = [*earlier[:-1], replace(earlier[-1], quantize=0, fade=0)]
            self.playing = self.playing.copy()  # it may be another controller's now
            return name

    def _called(self, name: str) -> Layer:
        if not self.playing:
            raise ValueError("nothing is playing")
        return self.playing[checks.choice("layer", name, self.playing)]
