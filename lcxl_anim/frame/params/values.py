"""`show.params`, the parameters' values as a mapping."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ...util.wording import format_list, suggest
from .params import Param, Params


class ParamValues(Mapping[str, Any]):
    """The value of each parameter that a sketch has asked for with `f.param`, by its name.

        show.params["speed"] = 2
        dict(show.params)

    Setting a value moves the parameter's knob and its slider too. The value of a parameter with `choices` is the
    choice itself if that is text or a number, and otherwise its name.
    """

    __slots__ = ("_params", "_wait_for_new_layers")

    def __init__(self, params: Params, wait_for_new_layers: Callable[[], None]) -> None:
        self._params = params
        self._wait_for_new_layers = wait_for_new_layers

    def __getitem__(self, name: str) -> Any:
        param = self._find(name)
        return param.get_value(param.latest_declaration)

    def __setitem__(self, name: str, value: object) -> None:
        param = self._find(name)
        self._params.set_value(param, param.latest_declaration.check_value(name, value))

    def __iter__(self) -> Iterator[str]:
        return iter([name for name, param in list(self._params.by_name.items()) if not param.is_released])

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __contains__(self, name: object) -> bool:
        return any(name == known for known in self)

    def __repr__(self) -> str:
        return repr(dict(self))

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def _find(self, name: str) -> Param:
        if name not in self:
            self._wait_for_new_layers()  # A sketch that has only just been played has not called `f.param` yet.
        if name not in self:
            known = f"the parameters are {format_list(list(self))}" if self else "no sketch has called f.param yet"
            raise KeyError(f"unknown parameter {name!r}{suggest(name, list(self))}; {known}")
        return self._params.by_name[name]
