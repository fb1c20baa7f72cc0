"""What nobody has published about a model, put to a real one by `doctor`. An experiment yields lines of the report."""

from collections.abc import Callable, Iterator
from typing import Protocol

from .model import Model


class Bench(Protocol):
    """A device that is set up and dark, with no show on it, and its owner."""

    @property
    def model(self) -> Model: ...

    def send(self, *messages: bytes) -> None:
        """Send, and give the device time to act."""

    def reply_to(self, messages: list[bytes], start: bytes) -> bytes | None: ...

    def ask_owner(self, question: str) -> None:
        """Put a question of yes or no, and its answer, in the report."""


Experiment = Callable[[Bench], Iterator[str]]
