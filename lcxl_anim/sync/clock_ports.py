"""The ports that clock comes in on and goes out on. Both outlive an unplugging."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Generic, TypeVar

from ..clock import ClockFollower
from ..clock.base import Clock
from ..clock.sender import ClockSender
from ..controls import Event
from ..midi.ports import VIRTUAL_PORT, Claim, Direction, Input, Output, Port, Ports
from ..runtime.notices import Notices

End = TypeVar("End", Input, Output)


class _ClockPort(ABC, Generic[End]):
    direction: Direction

    def __init__(self, ports: Ports, text: str) -> None:
        self._ports, self._text = ports, text
        self._port = None if text == VIRTUAL_PORT else ports.find(self.direction, text)
        self.name = self._port.name if self._port else "lcxl-anim"
        self._ends: list[End] = self._open(self._port)

    @abstractmethod
    def _open(self, port: Port | None) -> list[End]: ...

    @property
    def claims(self) -> set[Claim]:
        return {(self.direction, self._port)} if self._port and self._ends else set()

    def reconnect(self) -> None:
        if self._text == VIRTUAL_PORT or (self._ends and self._port in self._ports.scan(self.direction)):
            return
        self.close()
        try:
            self._port = self._ports.find(self.direction, self._text, again=True)
            self._ends = self._open(self._port)
        except (ValueError, ConnectionError):
            return  # not back yet

    def close(self) -> None:
        ends, self._ends = self._ends, []
        for end in ends:
            end.close()


class ClockIn(_ClockPort[Input]):
    direction = "input"

    def __init__(self, ports: Ports, text: str, follower: ClockFollower, notices: Notices) -> None:
        self._follower, self._notices = follower, notices
        super().__init__(ports, text)
        self.status = f"Waiting for MIDI clock on {self.name!r}."
        notices.say(self.status)

    def _open(self, port: Port | None) -> list[Input]:
        self._follower._stopped = False  # a source that comes back may be playing, and send no Start
        return [self._ports.open_input(port)] if port else self._ports.virtual_inputs()

    def poll(self, now: float) -> list[Event]:
        """Feed the follower, and return the notes and CCs."""
        events, follower = [], self._follower
        for end in self._ends:
            for message, seconds in end.read():
                follower.feed(message, seconds)
                events += _events(message)
        if not follower._fit.silent(now):
            self._report("", f"Following MIDI clock on {self.name!r}.")
        elif not self.status and follower.time_at(0) < float("inf"):
            self._report(f"The MIDI clock has gone silent; running on at {follower.bpm:.1f} BPM.")
        elif not follower.running and follower._fit.count >= 0:
            self.status = ""
        return events

    def _report(self, status: str, text: str = "") -> None:
        if status != self.status:
            self.status = status
            self._notices.say(status or text)


class ClockOut(_ClockPort[Output]):
    direction = "output"

    def __init__(self, ports: Ports, text: str, clock: Clock) -> None:
        super().__init__(ports, text)
        self._clock, self._sender = clock, ClockSender(clock)

    def _open(self, port: Port | None) -> list[Output]:
        return [self._ports.open_output(port)] if port else self._ports.virtual_outputs()

    def reconnect(self) -> None:
        ends = self._ends
        if any(end.broken for end in ends) and self._port:
            self.close()
        super().reconnect()
        if self._ends and self._ends is not ends:
            self._sender = ClockSender(self._clock)  # whoever is there now needs to be told the position

    def step(self, now: float) -> float:
        self._send(self._sender.messages(now))
        return min(self._sender.next_at(), now + 0.002)  # often enough to notice the transport

    def close(self) -> None:
        self._send(self._sender.farewell())
        super().close()

    def _send(self, messages: list[bytes]) -> None:
        for end in self._ends if messages else ():
            end.send(messages)


def _events(message: bytes) -> list[Event]:
    status = message[0] & 0xF0
    if status not in (0x80, 0x90, 0xB0):
        return []
    value = 0 if status == 0x80 else message[2] / 127
    note = Event("note" if value else "note_off", "midi", value=value, number=message[1], channel=message[0] % 16 + 1)
    return [replace(note, kind="cc") if status == 0xB0 else note]
