"""The port that MIDI clock goes out on."""

from ..clock.base import Clock
from ..clock.sender import ClockSender
from ..midi import alsa
from ..midi.ends import Output
from ..midi.ports import CLOCK_CLIENT, Port, Ports
from .named_port import NamedPort

HARMLESS = 0.001  # seconds by which a pulse may be late
JUST_AFTER = 0.25  # the share of a pulse's period that counts as just after it


class ClockOut(NamedPort[Output]):
    direction = "output"

    def __init__(self, ports: Ports, text: str, clock: Clock) -> None:
        super().__init__(ports, text)
        self._clock, self._sender = clock, ClockSender(clock)
        self._listeners: set[str] = set()

    def _open(self, port: Port | None) -> list[Output]:
        return [self._ports.open_output(port)] if port else self._ports.virtual_outputs()

    def _reopened(self, has_been_away: bool) -> None:
        self._sender = ClockSender(self._clock)  # whoever is there now needs to be told the position

    def reconnect(self) -> None:
        super().reconnect()
        if self._port is None and "ALSA" in self._ports.apis:  # no other system says who listens to a virtual port
            known, self._listeners = self._listeners, alsa.listeners_to(CLOCK_CLIENT)
            if self._listeners - known:
                self._sender.say_where_we_are()

    def delay_for(self, seconds: float, now: float) -> float:
        """How long to put off something that stops all of Python for `seconds`, so that it makes no pulse late."""
        period, wait = self._sender.period, self._sender.next_at() - now
        has_just_pulsed = wait > (1 - JUST_AFTER) * period  # there will be no better moment
        return 0 if seconds < HARMLESS or seconds < wait or has_just_pulsed else min(max(wait, 0), period) + HARMLESS

    def step(self, now: float) -> float:
        self._send(self._sender.messages(now))
        return min(self._sender.next_at(), now + 0.002)  # often enough to notice the transport

    def close(self) -> None:
        self._send(self._sender.farewell())
        super().close()

    def _send(self, messages: list[bytes]) -> None:
        for end in self._ends if messages else ():
            end.send(messages)
