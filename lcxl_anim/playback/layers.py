"""What is playing: a layer for each name, and the versions that it has had."""

import threading
from collections import Counter
from functools import lru_cache
from pathlib import Path
from types import CodeType
from typing import Any

from ..compose.composite import Child, get_name
from ..compose.scenes import find_scene_names
from ..frame.frame import Sketch
from ..util import validate
from .matching import match_parts
from .parts import LayerVersion, Part, PartVersion, next_serial
from .references import find_functions

HISTORY = 32  # How many versions `undo` can go back through.


class Layer:
    """One layer of a show. Its list of versions is the history of every part in it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.versions: list[LayerVersion] = []  # The oldest is first. Each change puts a new list in place.
        self.is_hidden = False  # A preview can hide a layer, which runs on.
        self.last_pool: Any = None  # The runners that drew it last. They move with it to another controller.
        self.slow_labels: set[str] = set()  # The parts that have been reported as slow.
        self._namesakes: Counter[str] = Counter()

    def add(self, version: LayerVersion) -> None:
        """Add a version. Older ones are kept if `undo` can reach them, or if a part may need to fall back on them."""
        kept = {*[each for each in self.versions if not each.is_broken][-HISTORY:], *self.versions[-1:]}
        drawn = [each for each in self.versions if each.parts]
        latest_parts = list(drawn[-1].parts) if drawn else []
        for part in latest_parts:
            working = (each for each in self.get_candidates(part) if each.has_worked and not each.has_failed)
            kept.add(next(working, part).layer_version)
        self.versions = [*(each for each in self.versions if each in kept), version]

    def get_root(self, version: LayerVersion) -> PartVersion:
        if not version.parts:
            self._add_parts(PartVersion(Child(self.name, 0, version.sketch), None, version))
        return version.parts[0]

    def get_child(self, parent: PartVersion, child: Child) -> PartVersion:
        version = parent.children.get((child.name, child.number))
        if version is None:
            version = parent.children[child.name, child.number] = PartVersion(child, parent, parent.layer_version)
            self._add_parts(version)
        elif version.declared is not child.sketch:
            # A sketch may make its parts anew in each frame, or choose among them.
            code = getattr(version.core, "__code__", None)
            version.set_sketch(child.sketch)
            if getattr(version.core, "__code__", None) is not code:
                version.retry_at.clear()
        return version

    def get_candidates(self, version: PartVersion) -> list[PartVersion]:
        """Return a version of a part, and then the earlier ones that have worked, the latest first."""
        candidates = [version]
        for earlier in reversed(self.versions):
            if earlier.serial < version.serial:
                same = [each for each in earlier.parts if each.part is version.part]
                if not same and version.parent is None:
                    same = earlier.parts[:1]  # A layer falls back on what it played before, whatever that was called.
                candidates += [each for each in same if each.has_worked]
        return candidates

    def get_untried(self, version: PartVersion) -> list[PartVersion]:
        """Return the earlier versions of a function that were never drawn, the latest first.

        A scene may be edited, and broken, before it has played at all. These are then all that it can fall back on.
        Each save of a file repeats the functions that it has not changed, so the same code is listed only once.
        """
        if not version.is_function:
            return []
        by_code = {_get_code(version): version}
        for earlier in reversed(self.versions):
            for each in earlier.parts:
                if earlier.serial < version.serial and each.part is version.part:
                    by_code.setdefault(_get_code(each), each)
        return [each for each in by_code.values() if not (each is version or each.has_worked or each.has_failed)]

    def list_parts(self) -> list[PartVersion]:
        """Return the parts of the newest version that has started."""
        return next((list(each.parts) for each in reversed(self.versions) if each.parts), [])

    def list_scene_names(self) -> list[str]:
        newest = self.versions[-1]
        # The parts include the combinators that a plain function calls, which show only once it has been drawn.
        sketches = [newest.sketch, *(part.core for part in list(newest.parts))]
        return list(dict.fromkeys(name for sketch in sketches for name in find_scene_names(sketch)))

    def _add_parts(self, top: PartVersion) -> None:
        """Give each part of a new tree its identity."""
        new = list(top.walk())
        latest = {each.part: each for version in self.versions for each in version.parts}
        in_use = {each.part for each in top.layer_version.parts}
        matches = match_parts(new, [each for part, each in latest.items() if part not in in_use])
        for each in new:
            if each in matches:
                old = matches[each]
                each.part = old.part
                if old.is_known_to_fail and old.is_function:
                    each.has_failed_before = _find_code_ids(old) == _find_code_ids(each)
            else:
                self._namesakes[each.label] += 1
                each.part = Part((self.name, each.label, self._namesakes[each.label]))
        top.layer_version.parts += new


def _find_code_ids(version: PartVersion) -> set[int]:
    """Return the ids of the code of a part and of its helpers. They change when any of those is defined again."""
    return {id(each.__code__) for each in find_functions(version.layer_version.get_frozen(version.core))}


def _get_code(version: PartVersion) -> object:
    """Return a value that is equal for versions of a function that have the same code, wherever in its file that is."""
    code = getattr(version.core, "__code__", None)
    return _strip_position(code) if isinstance(code, CodeType) else id(version.core)


@lru_cache(maxsize=256)  # A part that has no working version asks for these in every frame.
def _strip_position(code: CodeType) -> CodeType:
    constants = (_strip_position(each) if isinstance(each, CodeType) else each for each in code.co_consts)
    return code.replace(co_firstlineno=1, co_consts=tuple(constants))


class Layers:
    """A show's layers. Users' threads work while the engine reads, so each change puts a new `playing` in place."""

    def __init__(self) -> None:
        self.playing: dict[str, Layer] = {}
        self._latest = ""
        self._lock = threading.RLock()

    def play(self, name: str, version: LayerVersion) -> None:
        with self._lock:
            if not self.playing:
                version.quantize = 0  # There is nothing to keep time with.
            layer = self.playing.get(name) or Layer(name)
            layer.add(version)
            self.playing = self.playing | {name: layer}
            self._latest = name

    def stop(self, name: str) -> None:
        with self._lock:
            self.playing = {known: layer for known, layer in self.playing.items() if known != name}

    def list_scene_names(self) -> list[str]:
        return list(dict.fromkeys(name for layer in self.playing.values() for name in layer.list_scene_names()))

    def find_name(self, given: str | Sketch) -> str:
        """Return the name of a layer that is playing, from that name, from its sketch, or from its file's name."""
        if not self.playing:
            raise ValueError("nothing is playing")
        if callable(given):
            names = [
                name for name, layer in self.playing.items() if any(v.user_sketch is given for v in layer.versions)
            ]
            name = get_name(given) if get_name(given) in names or not names else names[0]
        else:
            stem = Path(str(given)).stem
            name = stem if given not in self.playing and stem in self.playing else given
        return validate.choice("layer", name, self.playing)

    def undo(self, name: str | None) -> tuple[str, list[LayerVersion]]:
        """Go back to the version before the one that plays, at once. Return the layer's name, and what was removed."""
        with self._lock:
            if name is None:
                name = self._latest if self._latest in self.playing else next(reversed(self.playing), "")
            layer = self.playing[self.find_name(name)]
            working = [version for version in layer.versions if not version.is_broken]
            # If only broken versions follow the first one, undo takes those away.
            if len(working) < 2 and (not working or working[0] is layer.versions[-1]):
                raise ValueError(f"{layer.name!r} has no earlier version")
            version = working[-2:][0]
            version.quantize = version.fade = 0
            version.serial = next_serial()
            kept_count = layer.versions.index(version) + 1
            removed = layer.versions[kept_count:]
            layer.versions = layer.versions[:kept_count]
            return layer.name, removed
