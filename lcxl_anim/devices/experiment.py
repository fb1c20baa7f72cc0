"""Experiments, which `lcxl-anim doctor` runs on a real device to find out what nobody has published about it."""

from collections.abc import Callable, Iterator
from typing import Protocol

from .model import Model


class Bench(Protocol):
    """What an experiment works with: a device that is set up and dark, with no show on it, and its owner."""

    @property
    def model(self) -> Model: ...

    def send(self, *messages: bytes) -> None:
        """Send messages, and give the device time to act on them."""

    def reply_to(self, messages: list[bytes], start: bytes) -> bytes | None:
        """Send messages, and return the reply that begins with `start`, or None if none comes."""

    def ask_owner(self, question: str) -> None:
        """Ask the owner a yes-or-no question, and put it in the report with its answer."""


Experiment = Callable[[Bench], Iterator[str]]  # It yields lines for the report.
