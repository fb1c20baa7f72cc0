"""What is playing: a layer for each name, and the versions that it has had."""

import math
import threading
from dataclasses import dataclass, field, replace

from .. import checks
from ..compose.blend import Opacity
from ..frame import Sketch

HISTORY = 32  # versions that undo can go back through


@dataclass(eq=False)
class Version:
    sketch: Sketch
    blend: str
    opacity: Opacity
    quantize: float
    fade: float
    asked: float  # the beat at which it was played
    worked: bool = False
    retry_at: float | None = None  # set when it fails: when it may try again, if the layer has nothing else


@dataclass(eq=False)
class Layer:
    name: str
    versions: list[Version] = field(default_factory=list)

    def wanted(self) -> Version | None:
        """The newest version, or if that has failed, the last one that worked."""
        versions = self.versions
        if versions[-1].retry_at is None:
            return versions[-1]
        return next((v for v in reversed(versions) if v.retry_at is None and v.worked), None)

    def second_chance(self, t: float) -> Version | None:
        """The fault may lie in a notebook variable, which the user can mend without playing the sketch again."""
        due = [v for v in self.versions if (v.worked or v is self.versions[-1]) and (v.retry_at or math.inf) <= t]
        return due[-1] if due else None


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
            kept = [v for v in layer.versions if v.retry_at is None or v.worked][-HISTORY:]
            fallback = [v for v in layer.versions if v.worked and v.retry_at is None][-1:]
            layer.versions = [*(v for v in fallback if v not in kept), *kept, version]
            self.playing, self._latest = self.playing | {name: layer}, name

    def stop(self, name: str | None) -> None:
        with self._lock:
            gone = self.playing if name is None else [self._called(name).name]
            self.playing = {known: layer for known, layer in self.playing.items() if known not in gone}

    def undo(self, name: str | None) -> str:
        """Returns the layer's name."""
        with self._lock:
            if name is None:
                name = self._latest if self._latest in self.playing else next(reversed(self.playing), "")
            layer = self._called(name)
            current = layer.wanted()
            earlier = layer.versions[: layer.versions.index(current) if current else -1]
            earlier = [version for version in earlier if version.retry_at is None]
            if not earlier:
                raise ValueError(f"{name!r} has no earlier version")
            layer.versions = [*earlier[:-1], replace(earlier[-1], quantize=0, fade=0)]
            return name

    def _called(self, name: str) -> Layer:
        if not self.playing:
            raise ValueError("nothing is playing")
        return self.playing[checks.choice("layer", name, self.playing)]
