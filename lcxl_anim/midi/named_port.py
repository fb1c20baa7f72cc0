"""A port that the user has named, or a virtual one. It outlives an unplugging."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from .client import Direction
from .handles import Input, Output
from .ports import VIRTUAL_PORT, Claim, Port, Ports

Handle = TypeVar("Handle", Input, Output)


class NamedPort(ABC, Generic[Handle]):
    direction: Direction

    def __init__(self, ports: Ports, text: str) -> None:
        self._ports, self._text = ports, text
        self._port = None if text == VIRTUAL_PORT else ports.find(self.direction, text)
        self.name = self._port.name if self._port else "lcxl-anim"
        self._ends: list[Handle] = self._open(self._port)

    @abstractmethod
    def _open(self, port: Port | None) -> list[Handle]: ...

    @property
    def claims(self) -> set[Claim]:
        return {(self.direction, self._port)} if self._port and self._ends else set()

    def is_named_by(self, text: str) -> bool:
        return self._port == (None if text == VIRTUAL_PORT else self._ports.find(self.direction, text))

    def reconnect(self) -> None:
        is_open = self._ends and not any(end.is_broken for end in self._ends)
        if self._text == VIRTUAL_PORT or (is_open and self._port in self._ports.scan(self.direction)):
            return
        was = self._port if self._ends else None
        self.close()
        try:
            self._port = self._ports.find(self.direction, self._text, was=self._port)
            self._ends = self._open(self._port)
        except (ValueError, ConnectionError):
            return  # not back yet
        self._reopened(has_been_away=self._port != was)

    def _reopened(self, has_been_away: bool) -> None:
        pass

    def close(self) -> None:
        ends, self._ends = self._ends, []
        for end in ends:
            end.close()
