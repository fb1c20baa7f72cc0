"""A show's parameters: their values, which knob each has, and which of them a turn moves."""

import math
from collections import deque
from collections.abc import Callable, Hashable, Set
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ...devices.controls import KNOBS, ControlId, Controls
from .declaration import Declaration

SLIDER_TIMEOUT = 2.0  # The seconds for which a parameter that has stopped playing keeps its slider.
MAX_PARAMS = 1000  # Past this, the one unused for longest is forgotten, as a sketch may make up names for ever.
MAX_DECLARATIONS = 16  # The most declarations that are kept for one parameter in one part, for the same reason.
MISSING = object()  # This stands for a field that an entry of the `remember` file leaves out.


class Version(Protocol):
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
    def drawing(self) -> Version: ...


class SavedParam(NamedTuple):
    """What is kept of a parameter from one run to the next."""

    value: Any = MISSING
    default: Any = MISSING
    control: ControlId | None = None
    # The defaults of other parts that use the same name. Finding one of these does not mean that the code was edited.
    other_defaults: tuple[Any, ...] = ()


@dataclass
class _PartUses:
    """How the newest version of one part declares a parameter, with the control that each declaration names."""

    serial: int
    declarations: dict[Declaration, ControlId | None] = field(default_factory=dict)


class Param:
    """One named value. Parts that declare it with different ranges share its position."""

    def __init__(self, name: str, declared: Declaration, default_control: ControlId | None, position: float) -> None:
        self.name = name
        self.base_declaration = declared  # The declaration that `value` is given in: the first, or the one edited last.
        self.default_control = default_control  # The knob or fader that it is on when a call names none.
        self.position = position  # Where it is in its range, from 0 to 1.
        self.value = declared.value_at(position)
        self.uses: dict[Hashable, _PartUses] = {}  # The keys are part ids.
        self.is_released = False  # True if its layers have been stopped, so that another parameter may have its knob.
        self.recalled: tuple[SavedParam, float] | None = None  # The saved entry that it started from, and `f.t` then.
        # These are from the latest call by a part that is playing.
        self.latest_declaration = declared
        self.control = default_control
        self.caller: tuple[ParamCaller, Version] | None = None
        self.last_called = -math.inf  # The `f.t` of that call.

    @property
    def text(self) -> str:
        return self.latest_declaration.format_value(self.get_value(self.latest_declaration))

    @property
    def is_playing(self) -> bool:
        """True if the code that last read this parameter is still playing."""
        caller = self.caller
        if caller is None:
            return False
        runner, version = caller
        return runner.is_playing and runner.drawing is version

    def get_value(self, declaration: Declaration) -> Any:
        """Return the value in the range of `declaration`."""
        return self.value if declaration.has_range_of(self.base_declaration) else declaration.value_at(self.position)

    def set_value(self, value: Any) -> None:
        if value != self.base_declaration.value_at(self.position):
            self.position = self.base_declaration.position_of(value)
        self.value = value
        self.caller = None  # Its knob is moved to the new position at the next call.

    def set_position(self, position: float) -> None:
        self.position = position
        self.value = self.base_declaration.value_at(position)

    def to_saved_param(self) -> SavedParam:
        # The dicts are copied before the loops, because the frame thread may add to them.
        defaults = [each.default for uses in list(self.uses.values()) for each in list(uses.declarations)]
        if self.recalled:
            defaults += self.recalled[0].other_defaults
        others = [each for each in dict.fromkeys(defaults) if each not in (None, self.base_declaration.default)]
        return SavedParam(
            self.value, self.base_declaration.default, self.default_control, tuple(others[:MAX_DECLARATIONS])
        )


class Params:
    """A show's parameters. A value changes only by a turn, or by an edit of its declaration or of its saved entry."""

    def __init__(self, controls: Controls, drawn_to: Callable[[], float]) -> None:
        """Follow the knobs and faders. `drawn_to` returns the `f.t` up to which every controller has drawn."""
        self.by_name: dict[str, Param] = {}
        self.recalled: dict[str, SavedParam] = {}  # Entries of the file that no call of `f.param` has applied yet.
        self.pending_notices: deque[str] = deque(maxlen=8)  # Notices about saved values that do not fit.
        self._controls = controls
        self._drawn_to = drawn_to
        controls.on_turn = self._handle_turn

    def request(self, name: str, declaration: Declaration, caller: ParamCaller, t: float, is_fading: bool) -> Any:
        """Return a parameter's value. One that only a fading part asks for does not count as playing."""
        param = self.by_name.get(name) or self._create(name, declaration, t)
        version = caller.drawing
        uses = param.uses.get(version.part_id)
        if uses and uses.serial == version.serial and declaration in uses.declarations:
            named_control = uses.declarations[declaration]
        else:
            named_control = self._declare(param, declaration, version, t)
        if name in self.recalled:
            self._apply_file_edit(param, self.recalled.pop(name))
        if not is_fading:
            control = named_control or param.default_control
            if control and (control != param.control or not param.caller or param.last_called < self._drawn_to()):
                self._controls.set_position(control, param.position)  # It is new on this knob, or has come back to it.
            param.latest_declaration = declaration
            param.control = control
            param.caller = caller, version
            param.last_called = max(param.last_called, t)
        return param.get_value(declaration)

    def get_params_on(self, control: ControlId) -> list[Param]:
        """Return the parameters that a knob or fader moves.

        A sketch may read a parameter only now and then, say on a press. That parameter gives way to any on the same
        control that are read in every frame.
        """
        playing = [param for param in self._list_params() if param.control == control and param.is_playing]
        in_every_frame = [param for param in playing if param.last_called >= self._drawn_to()]
        return in_every_frame or playing

    def set_position(self, name: str, position: float) -> None:
        """Move a parameter from its slider in a preview. Its knob follows, if the parameter is using it."""
        param = self.by_name[name]
        param.set_position(position)
        if param.control and param in self.get_params_on(param.control):
            self._controls.set_position(param.control, position)

    def set_value(self, param: Param, value: Any) -> None:
        """Set a parameter from code. The value is in the range of the call that is playing."""
        declaration = param.latest_declaration
        self.set_position(param.name, declaration.position_of(value))
        if declaration.has_range_of(param.base_declaration):
            param.value = value  # Working it out again from the position could change its last digit.

    def release_knobs(self, playing_part_ids: Set[Hashable]) -> None:
        """Free the knobs of the parameters that none of these parts has used."""
        for param in self._list_params():
            param.is_released = playing_part_ids.isdisjoint(list(param.uses))

    def get_visible_params(self) -> list[Param]:
        """Return the parameters that the previews show: those that are playing, or were a moment ago."""
        return [
            param
            for param in self._list_params()
            if param.is_playing or param.last_called > self._drawn_to() - SLIDER_TIMEOUT
        ]

    def find_clashes(self) -> set[tuple[ControlId, tuple[str, ...]]]:
        """Return the controls that have several parameters in the same frames, with their names."""
        names: dict[ControlId, tuple[str, ...]] = {}
        for param in self._list_params():
            if param.control and param.last_called >= self._drawn_to():
                names[param.control] = (*names.get(param.control, ()), param.name)
        return {(control, sharing) for control, sharing in names.items() if len(sharing) > 1}

    def get_saved_params(self) -> dict[str, SavedParam]:
        """Return what to save. A parameter whose entry has been edited is left out until the edit is applied."""
        return {param.name: param.to_saved_param() for param in self._list_params() if param.name not in self.recalled}

    def queue_saved_entry(self, name: str, entry: SavedParam, before: SavedParam) -> None:
        """Queue an entry of the file that is new or edited. What the edit omits or does not change is kept."""
        if name in self.by_name:
            pending = self.recalled.get(name, SavedParam())
            value = pending.value if entry.value in (MISSING, before.value) else entry.value
            control = pending.control if entry.control in (None, before.control) else entry.control
            self.recalled[name] = SavedParam(value, control=control)
        else:
            pending = self.recalled.get(name, SavedParam())
            value = pending.value if entry.value is MISSING else entry.value
            self.recalled[name] = entry._replace(value=value, control=entry.control or pending.control)

    def _list_params(self) -> list[Param]:
        return list(self.by_name.values())  # Copy it in one step, because the frame thread may add a parameter.

    def _handle_turn(self, control: ControlId, position: float) -> None:
        for param in self.get_params_on(control):
            param.set_position(position)

    def _create(self, name: str, declaration: Declaration, t: float) -> Param:
        named_control = declaration.check(name)
        saved = self.recalled.get(name, SavedParam())
        control = named_control or saved.control or self._find_free_knob(t)
        position = self._controls.get_position(control) if control else 0.5
        param = Param(name, declaration, control, position)
        if declaration.default is not None:
            param.set_value(declaration.fit(declaration.default, declaration.default))
        elif declaration.labels:
            param.set_value(declaration.labels[0])
        # A saved value stands until the default is edited.
        if saved.default is MISSING or declaration.default in (None, saved.default, *saved.other_defaults):
            self._set_saved_value(param, saved.value)
        param.recalled = saved, t
        if len(self.by_name) >= MAX_PARAMS:
            least_recent = min(self._list_params(), key=lambda each: each.last_called)
            del self.by_name[least_recent.name]
        self.by_name[name] = param
        self.recalled.pop(name, None)
        return param

    def _declare(self, param: Param, declaration: Declaration, version: Version, t: float) -> ControlId | None:
        """Record a declaration that this version of a part has not made before. Return the control that it names."""
        named_control = declaration.check(param.name)
        if param.is_released:
            if param.default_control in self._get_knob_use_times():  # Another parameter has taken its knob meanwhile.
                param.default_control = named_control or self._find_free_knob(t)
            param.is_released = False
        uses = param.uses.setdefault(version.part_id, _PartUses(version.serial))
        if version.serial < uses.serial:
            return named_control  # An older version is fading out, or is still playing on a slower controller.
        if version.serial > uses.serial and declaration not in uses.declarations:
            before = next(iter(uses.declarations))
            self._apply_code_edit(param, before, declaration, named_control, t)
            uses.declarations.clear()
        elif param.recalled:
            saved, created_at = param.recalled
            if created_at == t and saved.default == declaration.default != param.base_declaration.default:
                # The first frame declares it twice, and the saved value is in the range of the second declaration.
                param.base_declaration = declaration
                param.set_position(param.position)
                self._set_saved_value(param, saved.value)
        uses.serial = version.serial
        if len(uses.declarations) < MAX_DECLARATIONS:
            uses.declarations[declaration] = named_control
        return named_control

    def _apply_code_edit(
        self, param: Param, before: Declaration, declaration: Declaration, named_control: ControlId | None, t: float
    ) -> None:
        """Update a parameter whose call has been edited. A new default replaces its value."""
        value = param.get_value(before)
        param.base_declaration = declaration
        if declaration.default not in (None, before.default):
            param.set_value(declaration.fit(declaration.default, declaration.default))
        elif declaration.labels and before.labels:
            fallback = declaration.labels[0] if declaration.default is None else declaration.default
            param.set_value(declaration.fit(value, fallback))
        elif declaration.has_limits_of(before):
            param.set_value(declaration.fit(value, value))
        else:
            param.set_position(param.position)
        if named_control:
            param.default_control = named_control
        elif before.fader is not None:
            param.default_control = self._find_free_knob(t)

    def _apply_file_edit(self, param: Param, edit: SavedParam) -> None:
        self._set_saved_value(param, edit.value)
        param.default_control = param.base_declaration.check(param.name) or edit.control or param.default_control

    def _set_saved_value(self, param: Param, value: Any) -> None:
        if value is MISSING:
            return
        fitted = param.base_declaration.fit(value, MISSING)
        if fitted is MISSING:
            self.pending_notices.append(
                f"{param.name!r} cannot be {value!r:.40}, its saved value, so it is {param.value!r}."
            )
        else:
            param.set_value(fitted)

    def _find_free_knob(self, t: float) -> ControlId | None:
        """Return the first knob that no parameter has, or else the one that has been idle for longest.

        Return None if every knob is in use in this frame.
        """
        last_used = self._get_knob_use_times()
        for knob in KNOBS:
            if knob not in last_used:
                return knob
        idlest = min(KNOBS, key=lambda knob: last_used[knob])
        return idlest if last_used[idlest] < t else None

    def _get_knob_use_times(self) -> dict[ControlId | None, float]:
        """Return the `f.t` at which each knob or fader that has a parameter was last read."""
        last_used = {saved.control: -math.inf for saved in list(self.recalled.values())}
        for param in self._list_params():
            if not param.is_released:
                for control in (param.default_control, param.control):
                    last_used[control] = max(last_used.get(control, -math.inf), param.last_called)
        return last_used
