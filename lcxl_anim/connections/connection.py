"""One controller's wire. Its emulator hears all that is sent, and answers when no hardware does."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..art.arrays import Picture
from ..clock.beats import FrameTime
from ..controls import Cell, Controls, Event
from ..devices.catalog import family_of
from ..devices.model import Model
from ..midi.ports import Input, Output
from ..runtime.timing import Timer
from ..surface import Part
from .pacer import Pacer

POLL, QUICK_POLL = 0.02, 0.001  # seconds between looks at the input: at rest, and when a reply is near
MOST_COMMANDS = 4096


class ControllerPorts(NamedTuple):
    input: Input
    output: Output

    def close(self) -> None:
        self.input.close()
        self.output.close()


class Connection:
    def __init__(self, model: Model, timer: Timer, controls: Controls) -> None:
        self.model, self._timer, self._controls = model, timer, controls
        family = family_of(model)
        self.driver, self.emulator = family.driver(model), family.emulator(model)
        self.pacer = Pacer(self.driver, self._write)
        self.device = family.device(self)
        self.hardware: ControllerPorts | None = None
        self.events: deque[tuple[Event, bool]] = deque(maxlen=4096)  # each with whether it came from the panel
        self.messages_sent = self.bytes_sent = 0
        self.lock = threading.RLock()
        self._listeners: list[Callable[[bytes], None]] = []
        self.driver.start()

    @property
    def connected(self) -> bool:
        return self.hardware is not None

    def attach(self, hardware: ControllerPorts | None) -> None:
        """Change to other hardware, or to none, and set it up from nothing."""
        with self.lock:
            old, self.hardware = self.hardware, hardware
            self.pacer.clear()
            if old:  # it may be there after all: one of two with the same name cannot be told from the other
                self.driver.stop(self._timer.now())
                old.output.send([step for step in self.driver.queued if isinstance(step, bytes)])
                self.pacer.clear()
            self.emulator = family_of(self.model).emulator(self.model)
            self.driver.start()
        if old:
            old.close()

    def offer(self, when: FrameTime, picture: Picture, now: float) -> None:
        with self.lock:
            if not self.driver.leaving:
                self.pacer.offer(when, picture, now)

    def pump(self, now: float) -> float:
        """Send what is due, and return when to come back."""
        with self.lock:
            wake = self.pacer.pump(now)
            return min(wake, now + POLL, max(self.driver.reply_due(), now + QUICK_POLL))

    def poll(self, now: float) -> None:
        with self.lock:
            self.emulator.rate = max(self.driver.rate, self.model.rate)  # the user may know that theirs is faster
            messages = self.emulator.advance(now)
            if self.hardware:
                messages = [message for message, _ in self.hardware.input.read()]
            for message in messages:
                if self.hardware:
                    self.emulator.overhear(message)
                for listener in self._listeners:
                    listener(message)
                if event := self.driver.decode(message, now):
                    self.events.append((event, False))

    def operate(self, part: Part, value: int) -> None:
        """Work a control from the panel. It takes the same road as the real one's bytes."""
        with self.lock:
            events = (self.driver.decode(message, self._timer.now()) for message in self.emulator.operate(part, value))
            self.events += ((event, True) for event in events if event)

    def close(self) -> None:
        """Leave the device dark and in its own mode."""
        with self.lock:
            if self.driver.leaving:
                return
            self.driver.leaving = True
            try:
                self._settle()  # the user's last commands, and the bitmap in flight
                self.pacer.clear()
                self.driver.stop(self._timer.now())
                self._settle()
            finally:
                if self.hardware:
                    self.hardware.close()
                self.hardware = None

    # What the device's commands use.

    @contextmanager
    def commanding(self) -> Iterator[None]:
        with self.lock:
            if self.driver.leaving:
                raise ConnectionError("the show is closed")
            if self.pacer.backlog > MOST_COMMANDS:
                raise ConnectionError(f"{MOST_COMMANDS:,} commands are waiting: the device cannot take them this fast")
            yield

    def ask(self, messages: list[bytes], is_reply: Callable[[bytes], object], what: str) -> bytes:
        replies: list[bytes] = []

        def listen(message: bytes) -> None:
            if is_reply(message):
                replies.append(message)

        with self.commanding():
            self.pump(self._timer.now())
            self.poll(self._timer.now())  # an old report is no answer
            self._listeners.append(listen)
            self.driver.queued += messages
        try:
            self._work_until(lambda now: bool(replies), 1.0)
        finally:
            with self.lock:
                self._listeners.remove(listen)
        if not replies:
            raise TimeoutError(f"the {self.model.name} did not answer when asked for {what}")
        return replies[0]

    def place_knob(self, knob: Cell, position: float) -> None:
        self._controls.place(knob, position)

    def _write(self, messages: list[bytes], now: float) -> None:
        if self.hardware:
            self.hardware.output.send(messages)
        self.emulator.feed(messages, now)
        self.messages_sent += len(messages)
        self.bytes_sent += sum(map(len, messages))

    def _settle(self) -> None:
        self.pacer.hurry(self._timer.now())
        self._work_until(lambda now: self.pacer.is_idle(now) and self.driver.reply_due() == math.inf, 0.7)

    def _work_until(self, is_done: Callable[[float], bool], seconds: float) -> None:
        """Work the wire on this thread, so that it does not matter which thread waits."""
        deadline = self._timer.now() + seconds
        while (now := self._timer.now()) < deadline:
            self.pump(now)
            self.poll(now)
            if is_done(now):
                return
            self._timer.sleep(QUICK_POLL)
