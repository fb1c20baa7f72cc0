"""Requests for a scene by its name, on their way from `show.scene` to the `scenes` that has it."""

from collections.abc import Callable
from dataclasses import dataclass

from ..util import validate

MAX_REQUESTS = 16  # The most requests that are kept. More than this in one frame would lose the oldest.


@dataclass
class SceneRequest:
    """One call of `show.scene`."""

    number: int  # A serial number, which is higher for a later request.
    name: str
    seconds: float  # When it was made.
    is_taken: bool = False  # Until it is taken, it waits for a `scenes` that has that scene to start playing.


class SceneRequests:
    """A show's latest requests. Other threads read `latest`, so each change puts a new tuple in place."""

    def __init__(self, list_names: Callable[[], list[str]]) -> None:
        """`list_names` returns the names of all the scenes in the show."""
        self.latest: tuple[SceneRequest, ...] = ()
        self._list_names = list_names

    def find_name(self, scene: str | Callable[..., object]) -> str:
        """Return the name of a scene in the show, from that name or from the scene's function."""
        name = str(getattr(scene, "__name__", scene))
        names = self._list_names()
        if callable(scene) and f"{name} 2" in names:
            raise ValueError(f"several scenes are called {name!r}; give a name instead, such as {name!r} or '{name} 2'")
        if not names:
            raise ValueError(f"there is no scene {name!r}, as no scenes are playing; make some with scenes(...)")
        return validate.choice("scene", name, names)

    def add(self, name: str, seconds: float) -> None:
        number = self.latest[-1].number + 1 if self.latest else 1
        self.latest = (*self.latest[1 - MAX_REQUESTS :], SceneRequest(number, name, seconds))
