"""A show's parameters: which knob each has, and which of them a turn moves."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ..controls import KNOBS, Control, Controls
from .declaration import Declaration

SLIDER_LIFE = 2.0  # seconds for which a parameter that has stopped playing keeps its slider
TOGETHER = 0.5  # seconds within which two declarations of one name are both in use, and neither is an edit
MOST_PARAMS = 1000  # beyond them the longest unused is forgotten, as a sketch may make up names for ever
ANY = object()  # the default of an entry that was written by hand without one


class Asker(Protocol):
    """The part of a layer whose sketch asks for a parameter."""

    sketch: object
    drawn_at: float  # the `f.t` of the last frame that it was in


class Memory(NamedTuple):
    """What is kept of a parameter from one run to the next."""

    value: Any
    default: Any
    control: Control | None


@dataclass(eq=False)
class Param:
    name: str
    declared: Declaration
    control: Control | None
    value: Any
    position: float
    asked: dict[Declaration, float] = field(default_factory=dict)  # when each recent declaration was last made
    seen: float = -math.inf  # when any was
    asker: tuple[Asker, object] | None = None  # the latest, with the sketch that it ran

    @property
    def text(self) -> str:
        return self.declared.text_of(self.value)

    def slide(self, position: float) -> None:
        self.value, self.position = self.declared.value_at(position), position


class Params:
    def __init__(self, controls: Controls, drawn_to: Callable[[], float]) -> None:
        """`drawn_to` gives the `f.t` up to which every controller has drawn."""
        self._controls, self._drawn_to = controls, drawn_to
        self.by_name: dict[str, Param] = {}
        self.recalled: dict[str, Memory] = {}  # from a file, until a sketch has taken them up
        self.misfits: deque[str] = deque(maxlen=8)  # to be told
        self._taken_up: dict[str, tuple[Memory, float]] = {}
        controls.on_turn = self._follow

    def ask(self, name: str, asked: Declaration, asker: Asker | None, t: float) -> Any:
        """A parameter's value. One that is only asked for by what fades out has no asker, and is not playing."""
        param = self.by_name.get(name)
        is_edited = param and asked != param.declared and param.asked.get(asked, -math.inf) < t - TOGETHER
        if param is None or is_edited or name in self.recalled:
            param = self._declare(name, asked, t)
        param.asked[asked] = t
        if asker:
            if param.control and (not param.asker or param.seen < self._drawn_to()):  # it is new, or back
                self._controls.place(param.control, param.position)
            param.seen, param.asker = max(param.seen, t), (asker, asker.sketch)
        # Two layers, or two versions in a fade, may each have their own range for one name. They share the position.
        is_its_own = asked[:2] == param.declared[:2] and asked.labels == param.declared.labels
        return param.value if is_its_own else asked.value_at(param.position)

    def moved_by(self, control: Control) -> list[Param]:
        """A sketch may ask only now and then, say on a press. Its parameter gives way to one that is in every frame."""
        playing = [param for param in self._all() if param.control == control and self._is_playing(param)]
        return [param for param in playing if param.seen >= self._drawn_to()] or playing

    def slide(self, name: str, position: float) -> None:
        param = self.by_name[name]
        param.slide(position)
        if param.control and param in self.moved_by(param.control):
            self._controls.place(param.control, position)

    def with_sliders(self) -> list[Param]:
        return [
            param for param in self._all() if self._is_playing(param) or param.seen > self._drawn_to() - SLIDER_LIFE
        ]

    def clashes(self) -> set[tuple[Control, tuple[str, ...]]]:
        """The controls that have several parameters in the same frames, with their names."""
        names: dict[Control, tuple[str, ...]] = {}
        for param in self._all():
            if param.control and param.seen >= self._drawn_to():
                names[param.control] = (*names.get(param.control, ()), param.name)
        return {clash for clash in names.items() if len(clash[1]) > 1}

    def memories(self) -> dict[str, Memory]:
        own = (param for param in self._all() if param.name not in self.recalled)
        return {param.name: Memory(param.value, param.declared.default, param.control) for param in own}

    def _all(self) -> list[Param]:
        return list(self.by_name.values())  # at one stroke, as the frames' thread may add one

    def _is_playing(self, param: Param) -> bool:
        if param.asker is None:
            return False
        asker, sketch = param.asker
        return asker.sketch is sketch and asker.drawn_at >= self._drawn_to()

    def _follow(self, control: Control, position: float) -> None:
        for param in self.moved_by(control):
            param.slide(position)

    def _declare(self, name: str, asked: Declaration, t: float) -> Param:
        named, old, memory = asked.check(name), self.by_name.get(name), self._memory_of(name, t)
        earlier = memory.control if memory else old.control if old else None
        control = named or (earlier if earlier in KNOBS else self._free_knob(t))
        position = old.position if old else self._controls.position(control) if control else 0.5
        value = _first_value(asked, old, memory, position)
        if memory and asked.fitted(memory.value, ANY) is ANY:
            self.misfits.append(f"{name!r} cannot be {memory.value!r:.40}, as was remembered, so it is {value!r}.")
        position = position if value == asked.value_at(position) else asked.position_of(value)
        param = Param(name, asked, control, value, position)
        param.asked = {each: at for each, at in old.asked.items() if at > t - TOGETHER} if old else {}
        if not old and len(self.by_name) >= MOST_PARAMS:
            del self.by_name[min(self._all(), key=lambda unused: unused.seen).name]
        self.by_name[name] = param
        self.recalled.pop(name, None)
        return param

    def _memory_of(self, name: str, t: float) -> Memory | None:
        """It is there for every declaration in one frame, whichever of them it was saved from."""
        if memory := self.recalled.get(name):
            self._taken_up[name] = memory, t
        memory, at = self._taken_up.get(name, (None, -math.inf))
        return memory if at == t else None

    def _free_knob(self, t: float) -> Control | None:
        """The first that no parameter has or had. When there is none, the one that has been idle for longest."""
        used = {memory.control: -math.inf for memory in list(self.recalled.values())}
        for param in self._all():
            used[param.control] = max(used.get(param.control, -math.inf), param.seen)
        knob = next((knob for knob in KNOBS if knob not in used), None) or min(KNOBS, key=used.__getitem__)
        return knob if used.get(knob, -math.inf) < t else None


def _first_value(asked: Declaration, old: Param | None, memory: Memory | None, position: float) -> Any:
    """A value stands until the default is edited. With no default, a number is where its knob is."""
    fresh = asked.labels[0] if asked.labels else asked.value_at(position)
    fresh = fresh if asked.default is None else asked.default
    if memory and (memory.default is ANY or asked.default in (None, memory.default)):
        return asked.fitted(memory.value, fresh)
    if old and asked.default in (None, old.declared.default):
        is_the_same_range = asked[:2] == old.declared[:2] and bool(asked.labels) == bool(old.declared.labels)
        return asked.fitted(old.value, fresh) if is_the_same_range else asked.value_at(position)
    return fresh
