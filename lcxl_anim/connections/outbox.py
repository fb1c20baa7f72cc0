"""When each message may go: no faster than the device takes messages, nor than its USB takes bytes."""

import math
from collections import deque
from collections.abc import Callable
from typing import Literal, NamedTuple

from ..devices import identity
from ..devices.driver import Aside, Driver
from .heartbeat import Heartbeat

PACKETS_PER_SECOND = 10_900  # a second, of up to three bytes each: just under what a Launchkey MK4 was measured to take
MAX_IN_FLIGHT = (
    0.04  # seconds of packets that may be under way: a bitmap and a little more, so that light frames pass it
)
MIN_IN_FLIGHT = 0.017  # seconds of them that even the heaviest frame may follow, or the wire would idle until the next
MAX_CATCH_UP = 0.005  # how far a late sender may hurry to make up its pace
MAX_CLOSING_PAUSE = 0.1  # that a change of mode needs
TINY = 1e-9  # seconds: what rounding may add to a time


class _Outgoing(NamedTuple):
    kind: Literal["command", "aside", "hidden", "shown"]  # the last two are a frame's: filling a buffer, and showing it
    not_before: float
    messages: list[bytes]
    busy_seconds: float  # how long the device is busy after it

    @property
    def is_command(self) -> bool:
        return self.kind in ("command", "aside")


class Outbox:
    def __init__(
        self,
        driver: Driver,
        heartbeat: Heartbeat,
        write: Callable[[list[bytes], float], None],
        get_send_delay: Callable[[int], float],
    ) -> None:
        """`get_send_delay` gives the seconds that a message of some size must wait, to be in the way of nothing."""
        self.heartbeat, self._driver, self._write, self.get_send_delay = heartbeat, driver, write, get_send_delay
        self.waiting: deque[_Outgoing] = deque()
        self.free_at = self.drained_at = -math.inf  # for the next message; and when the last packet will have arrived
        self._aside_free_at = -math.inf
        self.messages_sent = self.bytes_sent = 0
        self.lateness: deque[float] = deque(maxlen=2048)

    @property
    def backlog(self) -> int:
        return len(self.waiting) + len(self._driver.queued)

    @property
    def can_start_frame(self) -> bool:
        """Whether a frame may start. It passes asides, or a steady stream of them would keep every frame back."""
        return not self.heartbeat.is_overdue and (
            not self.waiting or all(outgoing.kind == "aside" for outgoing in self.waiting)
        )

    @property
    def seconds_to_go(self) -> float:
        """For which a paced model's messages still need the thread."""
        return len(self.waiting) * self._get_message_gap()

    def are_commands_sent(self) -> bool:
        return not self._driver.queued and all(not outgoing.is_command for outgoing in self.waiting)

    def is_idle(self, now: float) -> bool:
        return not self.backlog and now >= max(self.free_at, self.drained_at)

    def is_backed_up(self, now: float, seconds: float) -> bool:
        """Whether too much is under way for a frame that takes the device `seconds`."""
        return self.drained_at > now + max(MAX_IN_FLIGHT - seconds, MIN_IN_FLIGHT)

    def add_frame(self, messages: list[bytes], due: float, now: float) -> None:
        """On a paced model the messages are evenly spaced, and the last, which shows the frame, waits until `due`."""
        if gap := self._get_message_gap():
            self.waiting += (_Outgoing("hidden", now, [message], gap) for message in messages[:-1])
            self.waiting.append(_Outgoing("shown", due, messages[-1:], gap))
        elif self.get_send_delay(len(messages[0])):
            self.waiting.appendleft(_Outgoing("shown", due, messages, 0))
        else:
            self.send_now(messages, now)
            self.lateness.append(now - due)

    def send_now(self, messages: list[bytes], now: float) -> None:
        """Send part of a picture, which has been paced in its own way."""
        self.heartbeat.record_frame(self._send(messages, now), now)

    def drain(self, now: float) -> float:
        """Send what may go, and return when the next will. That is never, while it waits for a receipt."""
        if self._driver.queued:
            self._collect_commands(now)
        while True:
            if self.heartbeat.needs_ping:
                self._try_ping(now)
            if not self.waiting:
                return math.inf
            start = self._get_start_time(self.waiting[0], now)
            if start > now + TINY:
                return start
            self._dispatch(self.waiting.popleft(), start, now)

    def drop_frame(self) -> bool:
        """Return whether there was one."""
        count = len(self.waiting)
        self.waiting = deque(outgoing for outgoing in self.waiting if outgoing.is_command)
        return len(self.waiting) < count

    def shorten_pauses(self, now: float) -> None:
        """Cut long pauses short."""
        self._collect_commands(now)
        self.waiting = deque(
            o._replace(not_before=now, busy_seconds=min(o.busy_seconds, MAX_CLOSING_PAUSE)) for o in self.waiting
        )
        self.free_at = min(self.free_at, now + MAX_CLOSING_PAUSE)

    def clear(self) -> None:
        self._driver.queued, self.waiting = [], deque()
        self.free_at = self.drained_at = -math.inf

    def _dispatch(self, outgoing: _Outgoing, start: float, now: float) -> None:
        catch_up = MAX_CATCH_UP if self._driver.model.paced else MAX_IN_FLIGHT
        free_at = (max(start, now - catch_up) if outgoing.messages else now) + outgoing.busy_seconds
        if outgoing.kind == "aside":
            self._aside_free_at = free_at
        else:
            self.free_at = free_at
        if outgoing.is_command:
            self.heartbeat.record_command(self._send(outgoing.messages, now))
        else:
            self.send_now(outgoing.messages, now)
        if outgoing.kind == "shown":
            self.lateness.append(now - outgoing.not_before)

    def _collect_commands(self, now: float) -> None:
        steps, self._driver.queued = self._driver.queued, []
        for step in steps:
            messages, busy_seconds = ([step], 1 / self._driver.rate) if isinstance(step, bytes) else ([], step)
            is_aside = isinstance(step, Aside) and not self._driver.model.paced  # there, all share one even pace
            self.waiting.append(_Outgoing("aside" if is_aside else "command", now, messages, busy_seconds))

    def _get_start_time(self, outgoing: _Outgoing, now: float) -> float:
        start, size = max(outgoing.not_before, self.free_at), len(outgoing.messages[0]) if outgoing.messages else 0
        if outgoing.is_command and size:
            start = (
                max(start, self._aside_free_at, self.drained_at - MAX_IN_FLIGHT)
                if self.heartbeat.admit_command(size)
                else math.inf
            )
        delay = self.get_send_delay(size)
        return max(start, now + delay) if delay else start

    def _try_ping(self, now: float) -> None:
        """The question passes commands that wait, but never breaks into a frame."""
        if now + TINY >= self.free_at and (not self.waiting or self.waiting[0].is_command):
            self._send([identity.INQUIRY], now)
            self.heartbeat.record_ping(now)
            if gap := self._get_message_gap():
                self.free_at = now + gap

    def _send(self, messages: list[bytes], now: float) -> int:
        self._write(messages, now)
        size, driver = sum(map(len, messages)), self._driver
        self.messages_sent += len(messages)
        self.bytes_sent += size
        packets = (size + 2 * len(messages)) / 3  # at most: each message's last packet may hold a single byte
        faster = driver.rate / driver.model.rate if driver.rate > driver.model.rate else 1  # the user may know better
        self.drained_at = max(self.drained_at, now) + packets / (PACKETS_PER_SECOND * faster)
        return size

    def _get_message_gap(self) -> float:
        return 1 / self._driver.rate if self._driver.model.paced else 0
