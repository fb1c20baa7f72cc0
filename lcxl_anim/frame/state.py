"""`State`, the namespace behind `f.state`."""

from __future__ import annotations

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, TypeVar

from ..util.wording import suggest

T = TypeVar("T")


class State(SimpleNamespace):
    """A sketch's own variables, which can be used as attributes or as the entries of a dict."""

    def setdefault(self, name: str, value: T) -> T:
        """Return the entry `name`. If there is none yet, set it to `value` first."""
        entry: T = vars(self).setdefault(name, value)
        return entry

    def get(self, name: str, default: Any = None) -> Any:
        """Return the entry `name`, or else `default`."""
        return vars(self).get(name, default)

    def __getitem__(self, name: str) -> Any:
        if name not in vars(self):
            raise KeyError(self._describe_missing(name))
        return vars(self)[name]

    def __setitem__(self, name: str, value: object) -> None:
        vars(self)[name] = value

    def __delitem__(self, name: str) -> None:
        del vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __getattr__(self, name: str) -> Any:
        # The rest of a dict's methods cannot be added: `hasattr(f.state, "keys")` must be false until it is set.
        message = self._describe_missing(name)
        if hasattr(dict, name):
            message += f". For a dict's methods, write vars(f.state).{name}(...)"
        raise AttributeError(message)

    def _describe_missing(self, name: str) -> str:
        hint = suggest(name, [*vars(self), "setdefault"])
        return f"f.state has no {name!r} yet{hint}; start it with f.state.setdefault({name!r}, ...)"
