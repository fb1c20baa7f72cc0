"""The base class of the ports for clock and notes, which are opened again after an unplugging."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from .client import Direction
from .handles import Input, Output
from .ports import VIRTUAL_PORT, Claim, Port, Ports

Handle = TypeVar("Handle", Input, Output)


class NamedPort(ABC, Generic[Handle]):
    """A port that the user has named, or a virtual one.

    A named port has one handle, or none while it is unplugged. A virtual port has a handle on each API.
    """

    direction: Direction

    def __init__(self, ports: Ports, text: str) -> None:
        """`text` is all or some of the port's name, or `VIRTUAL_PORT`."""
        self._ports = ports
        self._text = text
        self._port = self._find(text)
        self.name = self._port.name if self._port else "lcxl-anim"
        self._handles: list[Handle] = self._open(self._port)

    @property
    def claims(self) -> set[Claim]:
        return {(self.direction, self._port)} if self._port and self._handles else set()

    def is_named_by(self, text: str) -> bool:
        return self._port == self._find(text)

    def reconnect(self) -> None:
        """Close the port if it is broken or has been unplugged, and open it again if it is there."""
        is_open = self._handles and not any(handle.is_broken for handle in self._handles)
        if self._text == VIRTUAL_PORT or (is_open and self._port in self._ports.scan(self.direction)):
            return
        old_port = self._port if self._handles else None
        self.close()
        try:
            self._port = self._ports.find(self.direction, self._text, previous=self._port)
            self._handles = self._open(self._port)
        except (ValueError, ConnectionError):
            return  # It is not back yet.
        self._on_reopened(has_been_away=self._port != old_port)

    def close(self) -> None:
        handles = self._handles
        self._handles = []
        for handle in handles:
            handle.close()

    @abstractmethod
    def _open(self, port: Port | None) -> list[Handle]:
        """Open a port, or create a virtual one if `port` is None."""

    def _on_reopened(self, has_been_away: bool) -> None:
        """Let a subclass respond to a reopening. `has_been_away` is True if a scan saw the port go or change."""

    def _find(self, text: str) -> Port | None:
        return None if text == VIRTUAL_PORT else self._ports.find(self.direction, text)
