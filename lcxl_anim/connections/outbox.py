"""The queue of messages for one device, sent no faster than the device takes messages or its USB takes bytes."""

import math
from collections import deque
from collections.abc import Callable
from typing import Literal, NamedTuple

from ..devices import identity
from ..devices.driver import BackgroundCommand, Driver
from .heartbeat import Heartbeat

# USB MIDI packets hold up to three bytes each. This rate is just under what a Launchkey MK4 was measured to take.
PACKETS_PER_SECOND = 10_900
# The seconds' worth of packets that may be in flight: a bitmap and a little more, so that small frames can pass it.
MAX_IN_FLIGHT = 0.04
# With no more than these seconds in flight, even the largest frame may follow. Otherwise the connection would be idle
# until the next frame.
MIN_IN_FLIGHT = 0.017
MAX_CATCH_UP = 0.005  # The seconds that a late sender may make up by sending faster.
MAX_CLOSING_PAUSE = 0.1  # While closing, pauses are cut to this many seconds, which is what a change of mode needs.
TIME_EPSILON = 1e-9  # The seconds that rounding may add to a time.


class _Outgoing(NamedTuple):
    """One entry in the queue. With no messages, it is a pause.

    A "command" holds up the frames behind it, and an "aside" is a command that frames need not wait for. The other two
    kinds belong to a frame: "hidden" fills the device's hidden buffer, and "shown" makes the frame visible.
    """

    kind: Literal["command", "aside", "hidden", "shown"]
    not_before: float
    messages: list[bytes]
    busy_seconds: float  # How long the device is busy afterwards.

    @property
    def is_command(self) -> bool:
        return self.kind in ("command", "aside")


class Outbox:
    """Sends one device's commands, frames and pings, each as soon as the device can take it."""

    def __init__(
        self,
        driver: Driver,
        heartbeat: Heartbeat,
        write: Callable[[list[bytes], float], None],
        get_send_delay: Callable[[int], float],
    ) -> None:
        """`get_send_delay` returns the seconds to put off a message of some size, so that it delays nothing else."""
        self.heartbeat = heartbeat
        self.get_send_delay = get_send_delay
        self.waiting: deque[_Outgoing] = deque()
        self.free_at = -math.inf  # When the device is ready for the next message.
        self.drained_at = -math.inf  # When the last packet that was sent will have arrived.
        self.messages_sent = 0
        self.bytes_sent = 0
        self.lateness: deque[float] = deque(maxlen=2048)  # How many seconds late each recent frame was sent.
        self._driver = driver
        self._write = write
        self._aside_free_at = -math.inf  # When the device is done with the last aside. Only commands wait for this.

    @property
    def backlog(self) -> int:
        return len(self.waiting) + len(self._driver.queued)

    @property
    def can_start_frame(self) -> bool:
        """True if a frame may start. It overtakes asides, as a steady stream of those would hold back every frame."""
        if self.heartbeat.is_overdue:
            return False
        return not self.waiting or all(outgoing.kind == "aside" for outgoing in self.waiting)

    @property
    def remaining_send_time(self) -> float:
        """The time for which a paced model's queued messages still need the thread."""
        return len(self.waiting) * self._get_message_gap()

    def are_commands_sent(self) -> bool:
        return not self._driver.queued and all(not outgoing.is_command for outgoing in self.waiting)

    def is_idle(self, now: float) -> bool:
        return not self.backlog and now >= max(self.free_at, self.drained_at)

    def is_backed_up(self, now: float, seconds: float) -> bool:
        """Return whether too much is in flight to add a frame that keeps the device busy for `seconds`."""
        return self.drained_at > now + max(MAX_IN_FLIGHT - seconds, MIN_IN_FLIGHT)

    def add_frame(self, messages: list[bytes], due: float, now: float) -> None:
        """Send a frame's messages, or queue them if they cannot go at once.

        On a paced model they are evenly spaced, and the last one, which shows the frame, waits until `due`.
        """
        gap = self._get_message_gap()
        if gap:
            self.waiting += (_Outgoing("hidden", now, [message], gap) for message in messages[:-1])
            self.waiting.append(_Outgoing("shown", due, messages[-1:], gap))
        elif self.get_send_delay(len(messages[0])):
            self.waiting.appendleft(_Outgoing("shown", due, messages, 0))
        else:
            self.send_now(messages, now)
            self.lateness.append(now - due)

    def send_now(self, messages: list[bytes], now: float) -> None:
        """Send some of a picture without queueing it. The caller has seen to its pacing."""
        size = self._send(messages, now)
        self.heartbeat.record_frame(size, now)

    def drain(self, now: float) -> float:
        """Send all that may go, and return when the next message may. That is infinity while it waits for an ack."""
        if self._driver.queued:
            self._collect_commands(now)
        while True:
            if self.heartbeat.needs_ping:
                self._try_ping(now)
            if not self.waiting:
                return math.inf
            start = self._get_start_time(self.waiting[0], now)
            if start > now + TIME_EPSILON:
                return start
            self._dispatch(self.waiting.popleft(), start, now)

    def drop_frame(self) -> bool:
        """Remove the unsent messages of a frame from the queue, and return whether there were any."""
        count = len(self.waiting)
        self.waiting = deque(outgoing for outgoing in self.waiting if outgoing.is_command)
        return len(self.waiting) < count

    def shorten_pauses(self, now: float) -> None:
        """Make everything in the queue due, and cut long pauses short, because the connection is closing."""
        self._collect_commands(now)
        self.waiting = deque(
            outgoing._replace(not_before=now, busy_seconds=min(outgoing.busy_seconds, MAX_CLOSING_PAUSE))
            for outgoing in self.waiting
        )
        self.free_at = min(self.free_at, now + MAX_CLOSING_PAUSE)

    def clear(self) -> None:
        self._driver.queued = []
        self.waiting = deque()
        self.free_at = -math.inf
        self.drained_at = -math.inf

    def _dispatch(self, outgoing: _Outgoing, start: float, now: float) -> None:
        """Send an entry that could have gone at `start`, and work out when the device will be free again."""
        max_catch_up = MAX_CATCH_UP if self._driver.model.is_paced else MAX_IN_FLIGHT
        busy_from = max(start, now - max_catch_up) if outgoing.messages else now
        free_at = busy_from + outgoing.busy_seconds
        if outgoing.kind == "aside":
            self._aside_free_at = free_at
        else:
            self.free_at = free_at
        if outgoing.is_command:
            size = self._send(outgoing.messages, now)
            self.heartbeat.record_command(size)
        else:
            self.send_now(outgoing.messages, now)
        if outgoing.kind == "shown":
            self.lateness.append(now - outgoing.not_before)

    def _collect_commands(self, now: float) -> None:
        """Move the driver's messages and pauses into the queue."""
        driver = self._driver
        steps = driver.queued
        driver.queued = []
        for step in steps:
            if isinstance(step, bytes):
                # On a paced model all messages share one even pace, so nothing is an aside.
                is_aside = isinstance(step, BackgroundCommand) and not driver.model.is_paced
                self.waiting.append(_Outgoing("aside" if is_aside else "command", now, [step], 1 / driver.rate))
            else:
                self.waiting.append(_Outgoing("command", now, [], step))

    def _get_start_time(self, outgoing: _Outgoing, now: float) -> float:
        start = max(outgoing.not_before, self.free_at)
        size = len(outgoing.messages[0]) if outgoing.messages else 0
        if outgoing.is_command and size:
            if self.heartbeat.admit_command(size):
                start = max(start, self._aside_free_at, self.drained_at - MAX_IN_FLIGHT)
            else:
                start = math.inf
        delay = self.get_send_delay(size)
        return max(start, now + delay) if delay else start

    def _try_ping(self, now: float) -> None:
        """Send a ping if the device is free. It overtakes queued commands, but never interrupts a frame."""
        is_between_frames = not self.waiting or self.waiting[0].is_command
        if now + TIME_EPSILON >= self.free_at and is_between_frames:
            self._send([identity.INQUIRY], now)
            self.heartbeat.record_ping(now)
            if gap := self._get_message_gap():
                self.free_at = now + gap

    def _send(self, messages: list[bytes], now: float) -> int:
        """Write messages to the device, and return their size in bytes."""
        self._write(messages, now)
        size = sum(map(len, messages))
        self.messages_sent += len(messages)
        self.bytes_sent += size
        if not self._driver.model.is_midi:
            return size
        # This is the most that they can take, as the last packet of each message may hold a single byte.
        packets = (size + 2 * len(messages)) / 3
        # A user who sets a higher rate may know that their device is faster.
        driver = self._driver
        speedup = driver.rate / driver.model.rate if driver.rate > driver.model.rate else 1
        self.drained_at = max(self.drained_at, now) + packets / (PACKETS_PER_SECOND * speedup)
        return size

    def _get_message_gap(self) -> float:
        """Return the seconds between two messages on a paced model, or 0 on any other."""
        return 1 / self._driver.rate if self._driver.model.is_paced else 0
