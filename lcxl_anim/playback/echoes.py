"""Each controller draws a part for itself, but what the part does to the outside must happen once."""

from collections.abc import Hashable

from ..moment import Moment

ECHO = 0.25  # seconds by which two controllers may draw one press apart: the slowest wire draws 0.12 ahead


class Echoes:
    """The first controller on which a part does something goes on doing that for all, until it has left off."""

    def __init__(self) -> None:
        self._latest: dict[Hashable, tuple[int, float]] = {}  # for each thing: on which controller, and when

    def is_echo(self, thing: Hashable, controller: object, moment: Moment) -> bool:
        doer, done_at = self._latest.get(thing, (id(controller), 0.0))
        if doer != id(controller) and moment.show_t - moment.dt < done_at + ECHO:
            return True
        self._latest[thing] = id(controller), moment.show_t
        return False
