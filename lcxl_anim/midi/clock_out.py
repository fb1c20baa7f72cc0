"""The port that MIDI clock goes out on."""

from collections import deque
from contextlib import suppress

from ..clock.base import PULSE, PULSES_PER_BEAT, ShowClock
from ..clock.sender import ClockSender
from ..runtime.notices import Notices
from . import alsa
from .handles import Output
from .named_port import NamedPort
from .ports import CLOCK_CLIENT, Port, Ports

TRANSPORT_POLL_INTERVAL = 0.002  # The seconds between looks at the transport.
PULSE_POLL_INTERVAL = 0.0005  # The seconds between looks while our pulse is waiting for the followed clock's.
MAX_ECHO_DELAY = 0.05  # A message that loops back arrives within this many seconds.
MIN_ECHOES = 4  # This many echoes in one second prove a loop. A DAW may send the same message as ours by chance.
MAX_HARMLESS_DELAY = 0.001  # A pulse may be this many seconds late.
AFTER_PULSE_MARGIN = 0.001  # Work that waits for a pulse starts this many seconds after it, when it has surely gone.
JUST_AFTER_PULSE = 0.25  # The fraction of a pulse's period that counts as just after it.


class ClockOut(NamedPort[Output]):
    """Sends a show's clock and transport, unless they turn out to loop back to the clock that the show follows."""

    direction = "output"

    def __init__(self, ports: Ports, text: str, clock: ShowClock, notices: Notices) -> None:
        """`text` is what the user gave: part of a port's name, or "virtual"."""
        super().__init__(ports, text)
        self._clock = clock
        self._sender = ClockSender(clock)
        self._notices = notices
        self._subscribers: set[str] = set()  # The ALSA addresses that listen to the virtual port.
        self._is_looped = False
        self._recently_sent: deque[tuple[float, bytes]] = deque(maxlen=16)  # All but pulses, with when each was sent.
        self._echo_times: list[float] = []

    def reconnect(self) -> None:
        super().reconnect()
        is_virtual = self._port is None
        if is_virtual and "ALSA" in self._ports.apis:  # No other system says who listens to a virtual port.
            known = self._subscribers
            self._subscribers = alsa.get_subscribers(CLOCK_CLIENT)
            if self._subscribers - known:
                self._sender.resend_position()

    def get_send_delay(self, seconds: float, now: float) -> float:
        """Return how long to put off a send that holds the GIL for `seconds`, so that it makes no pulse late.

        If it takes longer than from one pulse to the next, as the XL 3's bitmaps do on Windows, one must be late. It
        is then allowed only just after each beat, where the late pulse is not one on which a sequencer plays a note.
        """
        if self._is_looped:
            return 0
        period = self._sender.period
        until_pulse = self._sender.next_pulse_time() - now
        has_just_pulsed = until_pulse > (1 - JUST_AFTER_PULSE) * period  # There will be no better moment than that.
        pulses_until_beat = self._sender.pulses_until_beat
        is_just_after_beat = has_just_pulsed and pulses_until_beat == PULSES_PER_BEAT - 1
        if seconds > period and not is_just_after_beat:
            until_beat = max(until_pulse, 0) + pulses_until_beat * period
            return until_beat + AFTER_PULSE_MARGIN
        if seconds < MAX_HARMLESS_DELAY or seconds < until_pulse or has_just_pulsed:
            return 0
        return max(until_pulse, 0) + AFTER_PULSE_MARGIN

    def step(self, now: float) -> float:
        """Send what is due, and return the time at which to call this again."""
        messages = [] if self._is_looped else self._sender.take_due(now)
        self._recently_sent += ((now, message) for message in messages if message[0] != PULSE)
        self._send(messages)
        next_pulse_at = self._sender.next_pulse_time()
        wake_at = next_pulse_at if next_pulse_at > now else now + PULSE_POLL_INTERVAL
        return min(wake_at, now + TRANSPORT_POLL_INTERVAL)

    def observe(self, message: bytes, now: float) -> None:
        """Check a message from the clock that is followed. If ours keep coming back, the two ports form a loop."""
        if self._is_looped or not self._match_echo(message, now):
            return
        self._echo_times = [time for time in self._echo_times if time > now - 1]
        self._echo_times.append(now)
        if len(self._echo_times) >= MIN_ECHOES:
            self._is_looped = True
            self._notices.say(
                f"The clock out to {self.name!r} loops back to the one that is followed, so no more is sent."
            )

    def close(self) -> None:
        if not self._is_looped:
            self._send(self._sender.get_stop_messages())
        super().close()

    def _open(self, port: Port | None) -> list[Output]:
        return [self._ports.open_output(port)] if port else self._ports.open_virtual_outputs(CLOCK_CLIENT)

    def _on_reopened(self, has_been_away: bool) -> None:
        self._sender = ClockSender(self._clock)  # Whatever is listening now needs to be told the position.

    def _match_echo(self, message: bytes, now: float) -> bool:
        """Return whether the same message has just been sent. Each one that was sent is matched only once."""
        for sent_at, sent in list(self._recently_sent):
            if sent == message and now < sent_at + MAX_ECHO_DELAY:
                with suppress(ValueError):  # A newer message may just have pushed it out.
                    self._recently_sent.remove((sent_at, sent))
                return True
        return False

    def _send(self, messages: list[bytes]) -> None:
        if messages:
            for handle in self._handles:
                handle.send(messages)
