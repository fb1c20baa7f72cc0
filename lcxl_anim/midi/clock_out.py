"""The port that MIDI clock goes out on."""

from collections import deque
from contextlib import suppress

from ..clock.base import PULSE, ShowClock
from ..clock.sender import ClockSender
from ..runtime.notices import Notices
from . import alsa
from .handles import Output
from .named_port import NamedPort
from .ports import CLOCK_CLIENT, Port, Ports

TRANSPORT_POLL_INTERVAL, PULSE_POLL_INTERVAL = (
    0.002,
    0.0005,
)  # seconds between looks at the transport, and at a source whose pulse is awaited
MAX_ECHO_DELAY, MIN_ECHOES = (
    0.05,
    4,
)  # seconds, and how many in one second make a loop: a DAW may repeat itself by chance
HARMLESS = 0.001  # seconds by which a pulse may be late
JUST_AFTER_PULSE = 0.25  # the share of a pulse's period that counts as just after it


class ClockOut(NamedPort[Output]):
    direction = "output"

    def __init__(self, ports: Ports, text: str, clock: ShowClock, notices: Notices) -> None:
        super().__init__(ports, text)
        self._clock, self._sender = clock, ClockSender(clock)
        self._subscribers: set[str] = set()
        self._notices, self._is_looped = notices, False
        self._recently_sent: deque[tuple[float, bytes]] = deque(maxlen=16)  # what was sent besides pulses, and when
        self._echo_times: list[float] = []

    def _open(self, port: Port | None) -> list[Output]:
        return [self._ports.open_output(port)] if port else self._ports.virtual_outputs(CLOCK_CLIENT)

    def _reopened(self, has_been_away: bool) -> None:
        self._sender = ClockSender(self._clock)  # whoever is there now needs to be told the position

    def reconnect(self) -> None:
        super().reconnect()
        if self._port is None and "ALSA" in self._ports.apis:  # no other system says who listens to a virtual port
            known, self._subscribers = self._subscribers, alsa.get_subscribers(CLOCK_CLIENT)
            if self._subscribers - known:
                self._sender.say_where_we_are()

    def get_send_delay(self, seconds: float, now: float) -> float:
        """How long to put off something that stops all of Python for `seconds`, so that it makes no pulse late."""
        if self._is_looped:
            return 0
        period, wait = self._sender.period, self._sender.next_at() - now
        has_just_pulsed = wait > (1 - JUST_AFTER_PULSE) * period  # there will be no better moment
        return 0 if seconds < HARMLESS or seconds < wait or has_just_pulsed else min(max(wait, 0), period) + HARMLESS

    def step(self, now: float) -> float:
        messages = [] if self._is_looped else self._sender.messages(now)
        self._recently_sent += ((now, message) for message in messages if message[0] != PULSE)
        self._send(messages)
        wake = self._sender.next_at()
        return min(wake if wake > now else now + PULSE_POLL_INTERVAL, now + TRANSPORT_POLL_INTERVAL)

    def observe(self, message: bytes, now: float) -> None:
        """Take a message of the clock that is followed. If ours keep coming back, the two ports are one loop."""
        sent = next(
            (each for each in list(self._recently_sent) if each[1] == message and now < each[0] + MAX_ECHO_DELAY), None
        )
        if sent and not self._is_looped:
            with suppress(ValueError):  # it has just been pushed out
                self._recently_sent.remove(sent)
            self._echo_times = [*(time for time in self._echo_times if time > now - 1), now]
            if len(self._echo_times) >= MIN_ECHOES:
                self._is_looped = True
                self._notices.say(
                    f"The clock out to {self.name!r} loops back to the one that is followed, so no more is sent."
                )

    def close(self) -> None:
        self._send([] if self._is_looped else self._sender.farewell())
        super().close()

    def _send(self, messages: list[bytes]) -> None:
        for end in self._ends if messages else ():
            end.send(messages)
