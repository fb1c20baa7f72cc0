"""`show.device`: the commands that are not frames."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any, Protocol

from ..midi.stream import MAX_SYSEX, Splitter
from ..util import validate
from .controls import Cell
from .driver import Aside, Driver
from .model import Model


class DeviceConnection(Protocol):
    """What the engine lends to a device's commands."""

    driver: Any

    @property
    def connected(self) -> bool: ...

    def queue_commands(self, may_draw: bool = True) -> AbstractContextManager[None]:
        """Hold the driver still. What it has queued by the end is sent between two frames."""

    def ask(self, messages: list[bytes], is_reply: Callable[[bytes], object], what: str) -> bytes: ...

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
        """False while it is only emulated, or has ceased to answer."""
        return self._connection.connected

    @property
    def rate(self) -> float:
        """The most messages a second, commands included. Lower it if the device falls behind."""
        return self._driver.rate

    @rate.setter
    def rate(self, rate: float) -> None:
        self._driver.rate = validate.message_rate(rate)

    def send(self, message: bytes | Iterable[int] | str | Any) -> None:
        """Send whole MIDI messages as they are: bytes, numbers, hex text such as "F0 ... F7", or a mido message."""
        self._send(*_parse_messages(message))

    def __repr__(self) -> str:
        return f"<{self._model.name}, {'connected' if self.connected else 'emulated'}>"

    def _send(self, *messages: bytes) -> None:
        with self._connection.queue_commands():
            self._driver.queued += map(Aside, messages)


def _parse_messages(message: Any) -> list[bytes]:
    try:
        if isinstance(message, str):
            data = bytes.fromhex(message.replace("h", " ").replace(",", " "))
        else:
            data = bytes(list(message.bytes() if hasattr(message, "bytes") else message))
    except (TypeError, ValueError):
        raise ValueError(f"send takes bytes, numbers 0-255, hex text or a mido message, not {message!r:.60}") from None
    splitter, messages, whole_to = Splitter(), [], 0
    for place, byte in enumerate(data, 1):
        for whole in splitter.feed(bytes([byte])):
            messages.append(whole)
            whole_to = place if data[whole_to:place] in (whole, whole[1:]) else whole_to  # running status is fine
    if not data or whole_to < len(data):
        raise ValueError(
            f"not whole MIDI messages, from byte {whole_to} on: {data[whole_to:][:12].hex(' ').upper()!r}. "
            f"A SysEx needs its F0 and F7, with at most {MAX_SYSEX:,} bytes of 00-7F between"
        )
    return messages
