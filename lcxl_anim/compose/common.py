"""What the controllers that draw one layer keep in common, such as which scene is playing."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")


class Common:
    """A layer has one, and so has each turn of a section or a scene in it, for as long as a controller draws that.

    Stacks and transforms have none of their own, so a save can add those and lose nothing.
    """

    def __init__(self) -> None:
        self._things: dict[int, Any] = {}
        self._turns: WeakValueDictionary[Hashable, Common] = WeakValueDictionary()

    def of_turn(self, key: Hashable) -> "Common":
        return self._turns.get(key) or self._turns.setdefault(key, Common())

    def thing(self, nth: int, make: Callable[[], T]) -> T:
        if nth not in self._things:
            self._things[nth] = make()
        thing: T = self._things[nth]
        return thing
