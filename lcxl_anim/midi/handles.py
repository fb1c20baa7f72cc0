"""The two ends of an open port. One that can no longer be trusted is `broken`, and whoever holds it opens it anew."""

import math
import threading
from collections import deque
from collections.abc import Callable
from typing import Protocol

from .client import QUEUE_SIZE, Client
from .stream import Splitter, Timestamper, zero_repeated_gaps

TimedMessage = tuple[bytes, float]
MIN_CLOSE_DELAY = (
    0.05  # seconds after the last message: CoreMIDI may lose it, and WinMM locks up if its echo meets the closing
)
MIN_TIMED_SIZE = 128  # bytes from which a send is timed


class TimeSource(Protocol):
    def now(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...


class SharedInput:
    """An open input, for all its readers: Windows lets a port be opened only once.

    It is polled, and never given a callback, as closing an input that has one can hang or crash.
    """

    def __init__(self, client: Client, time: TimeSource) -> None:
        self.is_broken, self.lock = False, threading.RLock()
        self.readers: list[deque[TimedMessage]] = []
        self._client: Client | None = client
        self._time, self._splitter, self._timestamper = time, Splitter(), Timestamper()

    def poll(self) -> None:
        if not self._client or not (pieces := self._client.receive()):
            return
        gaps = [gap for _, gap in pieces]
        times = self._timestamper.stamp(
            zero_repeated_gaps(gaps) if self._client.api == "CoreMIDI" else gaps, self._time.now()
        )
        for (data, _), seconds in zip(pieces, times, strict=True):
            for message in self._splitter.feed(bytes(data)):
                for reader in self.readers:
                    reader.append((message, seconds))

    def close(self) -> None:
        with self.lock:
            client, self._client, self.is_broken = self._client, None, True
        if client:
            client.release()


class Input:
    """One reader of an open input."""

    def __init__(self, shared: SharedInput) -> None:
        self._shared, self._unread = shared, deque[TimedMessage](maxlen=QUEUE_SIZE)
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
        """Every whole message since the last call, with the time of its arrival."""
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
    """An open output, for all its writers."""

    def __init__(
        self, client: Client, time: TimeSource, get_release_delay: Callable[[bool], float] = lambda broken: 0
    ) -> None:
        """`release_delay` says how long the client must be left alone once it is closed."""
        self.is_broken = False
        self.writers: set[object] = set()
        self._client: Client | None = client
        self._time, self._get_release_delay, self._lock = time, get_release_delay, threading.RLock()
        self._sent_at = -math.inf
        self._recent_seconds_per_byte: deque[float] = deque(maxlen=8)
        self.seconds_a_byte = 0.0  # for which a long send keeps all of Python waiting, as it does on Windows

    def send(self, messages: list[bytes]) -> None:
        """A failure only sets `broken`: an unplugged device must not stop the show."""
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
                self._recent_seconds_per_byte.append((self._sent_at - began) / len(messages[0]))
                self.seconds_a_byte = sorted(self._recent_seconds_per_byte)[
                    (len(self._recent_seconds_per_byte) - 1) // 2
                ]  # one may have been interrupted

    def close(self) -> None:
        with self._lock:
            client, self._client = self._client, None
        if client:
            self._time.sleep(max(self._sent_at + MIN_CLOSE_DELAY - self._time.now(), 0))
            client.release(self._get_release_delay(self.is_broken))
        self.is_broken = True


class Output:
    """One writer of an open output."""

    def __init__(self, shared: SharedOutput) -> None:
        self._shared = shared
        shared.writers.add(self)

    @property
    def is_broken(self) -> bool:
        return self._shared.is_broken

    @property
    def seconds_a_byte(self) -> float:
        return self._shared.seconds_a_byte

    def mark_broken(self) -> None:
        self._shared.is_broken = True

    def send(self, messages: list[bytes]) -> None:
        if self in self._shared.writers:
            self._shared.send(messages)

    def close(self) -> None:
        self._shared.writers.discard(self)
        if not self._shared.writers:
            self._shared.close()
