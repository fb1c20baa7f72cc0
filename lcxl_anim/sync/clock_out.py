"""The port that MIDI clock goes out on."""

from ..clock.base import Clock
from ..clock.sender import ClockSender
from ..midi.ports import Output, Port, Ports
from .named_port import NamedPort


class ClockOut(NamedPort[Output]):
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
