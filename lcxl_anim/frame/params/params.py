"""A show's parameters: their values, which knob each has, and which of them a turn moves."""

import math
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ...devices.controls import KNOBS, ControlId, Controls
from .declaration import Declaration

SLIDER_LIFE = 2.0  # The seconds for which a parameter that has stopped playing keeps its slider.
MAX_PARAMS = 1000  # Past this, the one unused for longest is forgotten, as a sketch may make up names for ever.
MAX_DECLARATIONS = 16  # The same for the declarations of one parameter.
MISSING = object()  # A field that an entry of the `remember` file leaves out.


class Code(Protocol):
    """One version of one part."""

    @property
    def part_id(self) -> Hashable: ...

    @property
    def serial(self) -> int:
        """A number that is higher for a later version."""


class ParamCaller(Protocol):
    """The runner of a part that calls `f.param`."""

    is_playing: bool

    @property
    def drawing(self) -> Code: ...


class SavedParam(NamedTuple):
    """What is kept of a parameter from one run to the next."""

    value: Any = MISSING
    default: Any = MISSING
    control: ControlId | None = None
    other_defaults: tuple[Any, ...] = ()  # Those of other parts that use the same name. They are no edits.


@dataclass
class _Uses:
    """How the newest version of one part declares a parameter, with the control that each declaration names."""

    serial: int
    declarations: dict[Declaration, ControlId | None] = field(default_factory=dict)


class Param:
    """One named value. Parts that declare it with different ranges share its position."""

    def __init__(self, name: str, declared: Declaration, own_control: ControlId | None, position: float) -> None:
        self.name = name
        self.declared = declared  # The declaration that `value` is given in: the first, or the one edited last.
        self.own_control = own_control
        self.position = position
        self.value = declared.value_at(position)
        self.uses: dict[Hashable, _Uses] = {}  # By part.
        self.recalled: tuple[SavedParam, float] | None = None  # What it started from, with that frame's `f.t`.
        # These are from the latest call by a part that is playing.
        self.asked = declared
        self.control = own_control
        self.asker: tuple[ParamCaller, Code] | None = None
        self.seen = -math.inf

    @property
    def text(self) -> str:
        return self.asked.text_of(self.get_value(self.asked))

    @property
    def is_playing(self) -> bool:
        return self.asker is not None and self.asker[0].is_playing and self.asker[0].drawing is self.asker[1]

    def get_value(self, asked: Declaration) -> Any:
        return self.value if asked.has_range_of(self.declared) else asked.value_at(self.position)

    def set_value(self, value: Any) -> None:
        if value != self.declared.value_at(self.position):
            self.position = self.declared.position_of(value)
        self.value = value
        self.asker = None  # Its knob is moved to the new position at the next call.

    def slide(self, position: float) -> None:
        self.position = position
        self.value = self.declared.value_at(position)

    def to_saved_param(self) -> SavedParam:
        defaults = [each.default for uses in list(self.uses.values()) for each in list(uses.declarations)]
        if self.recalled:
            defaults += self.recalled[0].other_defaults
        others = [each for each in dict.fromkeys(defaults) if each not in (None, self.declared.default)]
        return SavedParam(self.value, self.declared.default, self.own_control, tuple(others[:MAX_DECLARATIONS]))


class Params:
    """A show's parameters. A value changes only by a turn, or by an edit of its declaration or of its saved entry."""

    def __init__(self, controls: Controls, drawn_to: Callable[[], float]) -> None:
        """`drawn_to` returns the `f.t` up to which every controller has drawn."""
        self.by_name: dict[str, Param] = {}
        self.recalled: dict[str, SavedParam] = {}  # Entries of the file, until a sketch has taken them up.
        self.misfits: deque[str] = deque(maxlen=8)  # Notices about saved values that do not fit.
        self._controls = controls
        self._drawn_to = drawn_to
        controls.on_turn = self._follow

    def ask(self, name: str, asked: Declaration, asker: ParamCaller, t: float, is_fading: bool) -> Any:
        """Return a parameter's value. One that only a fading part asks for does not count as playing."""
        param = self.by_name.get(name) or self._create(name, asked, t)
        code = asker.drawing
        uses = param.uses.get(code.part_id)
        if uses and uses.serial == code.serial and asked in uses.declarations:
            named = uses.declarations[asked]
        else:
            named = self._declare(param, asked, code, t)
        if name in self.recalled:
            self._apply_file_edit(param, self.recalled.pop(name))
        if not is_fading:
            control = named or param.own_control
            if control and (control != param.control or not param.asker or param.seen < self._drawn_to()):
                self._controls.set_position(control, param.position)  # It is new on this knob, or has come back to it.
            param.asked = asked
            param.control = control
            param.asker = asker, code
            param.seen = max(param.seen, t)
        return param.get_value(asked)

    def moved_by(self, control: ControlId) -> list[Param]:
        """A sketch may ask only now and then, say on a press. Its parameter gives way to one that is in every frame."""
        playing = [param for param in self._all() if param.control == control and param.is_playing]
        return [param for param in playing if param.seen >= self._drawn_to()] or playing

    def slide(self, name: str, position: float) -> None:
        param = self.by_name[name]
        param.slide(position)
        if param.control and param in self.moved_by(param.control):
            self._controls.set_position(param.control, position)

    def with_sliders(self) -> list[Param]:
        return [param for param in self._all() if param.is_playing or param.seen > self._drawn_to() - SLIDER_LIFE]

    def clashes(self) -> set[tuple[ControlId, tuple[str, ...]]]:
        """Return the controls that have several parameters in the same frames, with their names."""
        names: dict[ControlId, tuple[str, ...]] = {}
        for param in self._all():
            if param.control and param.seen >= self._drawn_to():
                names[param.control] = (*names.get(param.control, ()), param.name)
        return {clash for clash in names.items() if len(clash[1]) > 1}

    def get_saved_params(self) -> dict[str, SavedParam]:
        return {param.name: param.to_saved_param() for param in self._all() if param.name not in self.recalled}

    def recall(self, name: str, entry: SavedParam, before: SavedParam) -> None:
        """Take an entry of the file that is new or has been edited. What the edit leaves out or alone stays."""
        if name in self.by_name:
            pending = self.recalled.get(name, SavedParam())
            value = pending.value if entry.value in (MISSING, before.value) else entry.value
            control = pending.control if entry.control in (None, before.control) else entry.control
            self.recalled[name] = SavedParam(value, control=control)
        else:
            pending = self.recalled.get(name, SavedParam())
            value = pending.value if entry.value is MISSING else entry.value
            self.recalled[name] = entry._replace(value=value, control=entry.control or pending.control)

    def _all(self) -> list[Param]:
        return list(self.by_name.values())  # In one step, as the frame thread may add one.

    def _follow(self, control: ControlId, position: float) -> None:
        for param in self.moved_by(control):
            param.slide(position)

    def _create(self, name: str, asked: Declaration, t: float) -> Param:
        named = asked.check(name)
        saved = self.recalled.get(name, SavedParam())
        control = named or saved.control or self._find_free_knob(t)
        param = Param(name, asked, control, self._controls.position(control) if control else 0.5)
        if asked.default is not None:
            param.set_value(asked.default)
        elif asked.labels:
            param.set_value(asked.labels[0])
        # A saved value stands until the default is edited.
        if saved.default is MISSING or asked.default in (None, saved.default, *saved.other_defaults):
            self._set_saved_value(param, saved.value)
        param.recalled = saved, t
        if len(self.by_name) >= MAX_PARAMS:
            del self.by_name[min(self._all(), key=lambda unused: unused.seen).name]
        self.by_name[name] = param
        self.recalled.pop(name, None)
        return param

    def _declare(self, param: Param, asked: Declaration, code: Code, t: float) -> ControlId | None:
        """Take note of a declaration that this version of a part has not made before. Return the control it names."""
        named = asked.check(param.name)
        uses = param.uses.setdefault(code.part_id, _Uses(code.serial))
        if code.serial < uses.serial:
            return named  # An older version is fading out, or is still playing on a slower controller.
        if code.serial > uses.serial and asked not in uses.declarations:
            self._apply_code_edit(param, next(iter(uses.declarations)), asked, named, t)
            uses.declarations.clear()
        elif (
            param.recalled
            and param.recalled[1] == t
            and param.recalled[0].default == asked.default != param.declared.default
        ):
            # The first frame declares it twice, and the saved value is in the range of the second declaration.
            param.declared = asked
            param.slide(param.position)
            self._set_saved_value(param, param.recalled[0].value)
        uses.serial = code.serial
        if len(uses.declarations) < MAX_DECLARATIONS:
            uses.declarations[asked] = named
        return named

    def _apply_code_edit(
        self, param: Param, before: Declaration, asked: Declaration, named: ControlId | None, t: float
    ) -> None:
        value = param.get_value(before)
        param.declared = asked
        if asked.default not in (None, before.default):
            param.set_value(asked.default)
        elif asked.labels and before.labels:
            param.set_value(asked.fitted(value, asked.labels[0] if asked.default is None else asked.default))
        elif asked.has_range_of(before):
            param.set_value(value)
        else:
            param.slide(param.position)
        if named:
            param.own_control = named
        elif before.fader is not None:
            param.own_control = self._find_free_knob(t)

    def _apply_file_edit(self, param: Param, edit: SavedParam) -> None:
        self._set_saved_value(param, edit.value)
        param.own_control = param.declared.check(param.name) or edit.control or param.own_control

    def _set_saved_value(self, param: Param, value: Any) -> None:
        if value is MISSING:
            return
        fitted = param.declared.fitted(value, MISSING)
        if fitted is MISSING:
            self.misfits.append(f"{param.name!r} cannot be {value!r:.40}, as was remembered, so it is {param.value!r}.")
        else:
            param.set_value(fitted)

    def _find_free_knob(self, t: float) -> ControlId | None:
        """Return the first knob that no parameter has had. If there is none, return the one idle for longest."""
        used = {saved.control: -math.inf for saved in list(self.recalled.values())}
        for param in self._all():
            for control in (param.own_control, param.control):
                used[control] = max(used.get(control, -math.inf), param.seen)
        knob = next((knob for knob in KNOBS if knob not in used), None) or min(KNOBS, key=used.__getitem__)
        return knob if used.get(knob, -math.inf) < t else None
