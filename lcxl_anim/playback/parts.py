"""The records of a layer's parts and versions. They are shared by all controllers.

A layer is a tree of parts: `stack(wash, scenes(intro, drop))` has five. Each save adds a `LayerVersion` with a new tree
of `PartVersion`s, and `matching.py` links each of those to the `Part` that it continues.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakSet

from ..compose.blend import Opacity
from ..compose.composite import Child, Composite, strip_wrappers
from ..compose.stack import Blended
from ..devices.surface import Surface
from ..frame.frame import Sketch
from ..runtime.notices import Destination
from .state import Namespaces
from .throttle import Cost

next_serial = itertools.count().__next__


class Run:
    """One playing of a part. A scene, a section or a launch has a new one each time that it starts."""

    shared: Any = None  # What a combinator keeps for all controllers, such as the chosen scene.


class Part:
    """What a part keeps from save to save."""

    def __init__(self, id: Hashable) -> None:
        self.id = id  # It is the same again if the layer is stopped and played anew.
        self.runners: WeakSet[Any] = WeakSet()  # The `Runner`s that draw it, on all canvases.
        self.costs: defaultdict[int, Cost] = defaultdict(Cost)  # By canvas.
        self.leaders: dict[Hashable, int] = {}  # For each kind of effect, the canvas that it is taken from.
        self.sends_midi = False  # True once it, or a part inside it, has sent a note or a CC.
        # If the part is slow, the presses in its skipped frames are merged into one frame. That would lose a second
        # press, so it is not done once the part has had an effect or has called `f.pressed`.
        self.needs_each_press = False

    def get_run(self, key: Hashable) -> Run:
        """Return the run that another canvas is playing, or else a new one.

        `key` says which scene, section or launch is meant. See `RunKey` in `runner.py`.
        """
        return next((each.run for each in self.runners if each.is_playing and each.key == key), None) or Run()

    def stop_leading(self, canvas_index: int) -> None:
        self.leaders = {kind: index for kind, index in self.leaders.items() if index != canvas_index}


@dataclass(eq=False)
class LayerVersion:
    """What one call of `show.play`, or one save, gave to a layer."""

    sketch: Sketch
    user_sketch: Sketch  # The sketch as it was given, without the blend and the opacity of `show.play`.
    quantize: float = 0
    fade: float = 0
    played_at: float = 0  # The beat at which it was played.
    device: int | None = None  # The index of the one controller that it is given to.
    destination: Destination | None = None  # Where its errors and prints go.
    namespaces: Namespaces = field(default_factory=Namespaces)
    serial: int = field(default_factory=next_serial)
    parts: list[PartVersion] = field(default_factory=list)  # The root is first. It is empty until the first frame.
    reported: set[object] = field(default_factory=set)  # The errors and the advice that have been shown for it.
    undefined_names: set[str | None] = field(default_factory=set)  # The names that have raised a `NameError` in it.
    replaced_names: list[str] = field(default_factory=list)  # The functions that `redefine.py` swapped to make it.
    has_failures: bool = False
    has_started: bool = False  # True once its first frame is over, whether that worked or failed.
    is_checked: bool = False  # True once `typos.py` has looked for undefined names in it.
    # Once `redefine.py` has frozen it, this has each of its functions and the copy to call instead, by the first's id.
    frozen: dict[int, tuple[Any, Any]] = field(default_factory=dict)

    def make_next(self, sketch: Sketch, user_sketch: Sketch, beat: float, destination: Destination) -> LayerVersion:
        """Return a version with other code, which takes over on the beat after `beat`."""
        namespaces = Namespaces(self.namespaces.modules)
        return LayerVersion(sketch, user_sketch, 1, 0, beat, self.device, destination, namespaces)

    def get_frozen(self, sketch: Sketch) -> Sketch:
        """Return what to call for one of its sketches. That is the sketch itself, unless this version is frozen."""
        pair = self.frozen.get(id(sketch))
        return sketch if pair is None else pair[1]

    @property
    def is_broken(self) -> bool:
        """True if none of this version's code plays. `undo` skips such versions."""
        if not self.has_failures:
            return False
        root = self.parts[0]
        if root.has_failed:  # Nothing inside a failed root is drawn.
            return True
        functions = [part for part in self.parts if part.is_function]
        return not any(part.has_worked and not part.has_failed for part in functions)


class PartVersion:
    """The code of one part in one version of its layer, and whether that code works."""

    part: Part  # `Layer` sets this, when `matching.py` has found the part that this version continues.

    def __init__(self, child: Child, parent: PartVersion | None, layer_version: LayerVersion) -> None:
        self.name = child.name
        self.number = child.number  # This tells apart siblings that have the same name.
        self.parent = parent
        self.layer_version = layer_version
        self.has_worked = False
        self.has_failed_before = False  # True if this very code failed in the layer's version before.
        self.retry_at: dict[Surface, float] = {}  # The grids on which it has failed, and when it may try again there.
        # The last question to `Runner.identify`, and its answer, which a `scenes` needs in every frame.
        self.identified_children: tuple[Child, ...] = ()
        self.child_identities: list[frozenset[object]] = []
        self.set_sketch(child.sketch)
        # If a plain function calls a combinator, that is added to the children when the call is made.
        inner = self.core.children if isinstance(self.core, Composite) else ()
        distinct = {(each.name, each.number): each for each in inner}  # A sequence may play one sketch twice.
        self.children = {key: PartVersion(each, self, layer_version) for key, each in distinct.items()}

    def set_sketch(self, sketch: Sketch) -> None:
        """Keep the sketch in three forms. The comments show them for `layer(mirror(wave), "add")`."""
        self.declared = sketch  # All of it.
        self.sketch = sketch  # `mirror(wave)`, which is what is drawn. The blend and the opacity are kept apart.
        self.core = strip_wrappers(sketch)  # `wave`, which is what identifies the part.
        self.is_function = not isinstance(self.core, Composite)
        self.explicit_name = sketch.explicit_name if isinstance(sketch, Composite) else None  # From `name=`.
        self.blend: str | None = None
        self.opacity: Opacity = 1
        if isinstance(sketch, Blended):
            self.sketch = sketch.sketch
            self.blend = sketch.blend
            self.opacity = sketch.opacity

    @property
    def has_failed(self) -> bool:
        return bool(self.retry_at)

    @property
    def is_known_to_fail(self) -> bool:
        """True if its code failed when it was last tried, which for a scene may have been several edits ago."""
        return self.has_failed or (self.has_failed_before and not self.has_worked)

    def has_failed_on(self, surface: Surface) -> bool:
        return surface in self.retry_at

    def walk(self) -> Iterator[PartVersion]:
        yield self
        for child in list(self.children.values()):
            yield from child.walk()

    @cached_property
    def ancestors(self) -> list[PartVersion]:
        return [*self.parent.ancestors, self.parent] if self.parent else []

    @cached_property
    def identities(self) -> frozenset[object]:
        """The parts by which `scenes` recognises this scene after a save.

        They are the functions, the named combinators and the files in it. An unnamed combinator is left out, because
        a save may add or remove one without changing which scene this is.
        """
        stable = [each for each in self.walk() if each.is_function or each.explicit_name or not each.children]
        return frozenset(each.part for each in stable)

    @cached_property
    def label(self) -> str:
        """Its name in messages, such as "Moss > intro"."""
        outer_names = [each.explicit_name for each in self.ancestors if each.explicit_name]
        return " > ".join([*outer_names, self.explicit_name or self.name])

    @property
    def part_id(self) -> Hashable:
        return self.part.id

    @property
    def serial(self) -> int:
        return self.layer_version.serial
