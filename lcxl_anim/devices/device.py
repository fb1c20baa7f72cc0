"""The base class of `show.device`, which has a controller's commands: all that is sent apart from frames."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any, Protocol

from ..midi.stream import parse_messages
from ..util import validate
from .controls import Cell
from .driver import BackgroundCommand, Driver
from .model import Model


class DeviceConnection(Protocol):
    """What a device's commands need from its connection."""

    driver: Any

    @property
    def connected(self) -> bool: ...

    def queue_commands(self, may_draw: bool = True) -> AbstractContextManager[None]:
        """Lock the driver for a `with` block. Whatever is queued in the block is sent between two frames."""

    def ask(self, messages: list[bytes], is_reply: Callable[[bytes], object], what: str) -> bytes:
        """Send a query and wait for its reply. `what` names the query in the error, if no reply comes."""

    def set_knob_position(self, knob: Cell, position: float) -> None: ...


class Device:
    """A controller. Its commands are safe to call from any thread while a show runs."""

    def __init__(self, connection: DeviceConnection) -> None:
        self._connection = connection
        self._driver: Driver = connection.driver
        self._model: Model = connection.driver.model

    @property
    def model(self) -> str:
        """The model's id, such as "lcxl3"."""
        return self._model.id

    @property
    def connected(self) -> bool:
        """Whether the controller is there. This is False while it is only emulated, or has stopped answering."""
        return self._connection.connected

    @property
    def rate(self) -> float:
        """The most LED messages that are sent in a second, and the most commands. Lower it if the device falls behind.

            show.device.rate = 400

        It must be 50 or more.
        """
        return self._driver.rate

    @rate.setter
    def rate(self, rate: float) -> None:
        self._driver.rate = validate.message_rate(rate)

    def send(self, message: bytes | Iterable[int] | str | Any) -> None:
        """Send raw MIDI to the controller, unchanged.

            show.device.send("F0 7E 7F 06 01 F7")

        `message` is bytes, a list of numbers, hex text or a mido message. It must hold one or more whole messages.
        """
        self._send(*parse_messages(message))

    def __repr__(self) -> str:
        return f"<{self._model.name}, {'connected' if self.connected else 'emulated'}>"

    def _send(self, *messages: bytes) -> None:
        with self._connection.queue_commands():
            self._driver.queued += map(BackgroundCommand, messages)
