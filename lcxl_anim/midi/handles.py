"""Handles for reading and writing open ports. Several handles can share one port.

A port that can no longer be trusted is marked as broken, and whoever holds a handle to it then opens it again.
"""

import math
import threading
from collections import deque
from collections.abc import Callable
from typing import Protocol

from .client import QUEUE_SIZE, Client
from .stream import Splitter, Timestamper, zero_repeated_gaps

TimedMessage = tuple[bytes, float]  # A message, and the time of its arrival.
# The seconds between an output's last message and its closing. Any sooner, CoreMIDI may lose the message, and WinMM
# locks up if the message's echo arrives during the closing.
MIN_CLOSE_DELAY = 0.05
MIN_TIMED_SIZE = 128  # Sending a message of at least this many bytes is timed.


class TimeSource(Protocol):
    def now(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...


class SharedInput:
    """An open input that all its readers share, because Windows lets a port be opened only once.

    It is polled, and never given a callback, as closing an input that has one can hang or crash.
    """

    def __init__(self, client: Client, time: TimeSource) -> None:
        self.is_broken = False
        self.lock = threading.RLock()
        self.readers: list[deque[TimedMessage]] = []  # Each reader's unread messages.
        self._client: Client | None = client
        self._time = time
        self._splitter = Splitter()
        self._timestamper = Timestamper()

    def poll(self) -> None:
        """Pass the messages that have arrived to every reader."""
        if not self._client:
            return
        chunks = self._client.receive()
        if not chunks:
            return
        gaps = zero_repeated_gaps(chunks) if self._client.repeats_gaps else [gap for _, gap in chunks]
        times = self._timestamper.stamp(gaps, self._time.now())
        for (data, _), seconds in zip(chunks, times, strict=True):
            for message in self._splitter.feed(bytes(data)):
                for reader in self.readers:
                    reader.append((message, seconds))

    def close(self) -> None:
        with self.lock:
            client = self._client
            self._client = None
            self.is_broken = True
        if client:
            client.release()


class Input:
    """One reader's handle to an open input. Closing the last handle closes the port."""

    def __init__(self, shared: SharedInput) -> None:
        self._shared = shared
        self._unread: deque[TimedMessage] = deque(maxlen=QUEUE_SIZE)
        shared.readers.append(self._unread)

    @property
    def is_broken(self) -> bool:
        return self._shared.is_broken

    def mark_broken(self) -> None:
        self._shared.is_broken = True

    def has_unread(self) -> bool:
        with self._shared.lock:
            self._shared.poll()
        return bool(self._unread)

    def read(self) -> list[TimedMessage]:
        """Return every complete message since the last call, each with the time of its arrival."""
        with self._shared.lock:
            self._shared.poll()
            messages = list(self._unread)
            self._unread.clear()
        return messages

    def close(self) -> None:
        shared = self._shared
        with shared.lock:
            shared.readers = [reader for reader in shared.readers if reader is not self._unread]
        if not shared.readers:
            shared.close()


class SharedOutput:
    """An open output that all its writers share."""

    def __init__(
        self, client: Client, time: TimeSource, get_release_delay: Callable[[bool], float] = lambda is_broken: 0
    ) -> None:
        """`get_release_delay` returns the seconds for which the client must be left alone after closing."""
        self.is_broken = False
        self.writers: set[object] = set()
        self.seconds_per_byte = 0.0  # How long each byte of a long message blocks all of Python, as it does on Windows.
        self._client: Client | None = client
        self._time = time
        self._get_release_delay = get_release_delay
        self._lock = threading.RLock()
        self._sent_at = -math.inf
        self._recent_seconds_per_byte: deque[float] = deque(maxlen=8)

    def send(self, messages: list[bytes]) -> None:
        """Send messages. A failure only sets `is_broken`, because an unplugged device must not stop the show."""
        with self._lock:
            if not self._client or not messages:
                return
            began = self._time.now()
            try:
                self._client.send(messages)
            except ConnectionError:
                self.is_broken = True
            self._sent_at = self._time.now()
            if len(messages) <= 2 and len(messages[0]) >= MIN_TIMED_SIZE:
                self._record_send_time(self._sent_at - began, len(messages[0]))

    def close(self) -> None:
        with self._lock:
            client = self._client
            self._client = None
        if client:
            self._time.sleep(max(self._sent_at + MIN_CLOSE_DELAY - self._time.now(), 0))
            client.release(self._get_release_delay(self.is_broken))
        self.is_broken = True

    def _record_send_time(self, seconds: float, size: int) -> None:
        recent = self._recent_seconds_per_byte
        recent.append(seconds / size)
        # The median, as a send may have been interrupted.
        self.seconds_per_byte = sorted(recent)[(len(recent) - 1) // 2]


class Output:
    """One writer's handle to an open output. Closing the last handle closes the port."""

    def __init__(self, shared: SharedOutput) -> None:
        self._shared = shared
        shared.writers.add(self)

    @property
    def is_broken(self) -> bool:
        return self._shared.is_broken

    @property
    def seconds_per_byte(self) -> float:
        return self._shared.seconds_per_byte

    def mark_broken(self) -> None:
        self._shared.is_broken = True

    def send(self, messages: list[bytes]) -> None:
        if self in self._shared.writers:
            self._shared.send(messages)

    def close(self) -> None:
        self._shared.writers.discard(self)
        if not self._shared.writers:
            self._shared.close()
