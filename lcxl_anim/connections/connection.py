"""One controller's wire. Its emulator hears all that is sent, and answers when no hardware does."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..art.arrays import Picture
from ..clock.beats import FrameTime
from ..devices import identity
from ..devices.catalog import get_family
from ..devices.controls import Cell, Controls
from ..devices.events import Event
from ..devices.model import Model
from ..devices.surface import Element
from ..midi.handles import MIN_TIMED_SIZE
from ..runtime.timing import Timer
from .heartbeat import PING_TIMEOUT, Heartbeat
from .opening import TRIES, ControllerPorts
from .outbox import Outbox
from .pacer import Pacer

POLL_INTERVAL, QUICK_POLL = 0.02, 0.001  # seconds between looks at the input: at rest, and when a reply is near
MAX_COMMANDS = 4096  # that may wait. Beyond them, whoever gives more is slowed down
REPLY_TIMEOUT = 1.0  # seconds, for all the tries of a question
FLUSH_TIMEOUT = 3.0  # seconds for the last commands to arrive, stall or no stall. Windows allows a closing program 5
MAX_FLUSH_ROUNDS = 5  # times that, for a healthy device with many commands to come
LAST_REPLY_TIMEOUT = 0.4  # seconds for the last bitmap's reply


class Connection:
    def __init__(
        self,
        model: Model,
        timer: Timer,
        controls: Controls,
        get_send_delay: Callable[[float], float] = lambda seconds: 0,
    ) -> None:
        """`get_send_delay` says how long to put off a send that would keep all of Python waiting for some seconds."""
        self.model, self._timer, self._controls, self._get_send_delay = model, timer, controls, get_send_delay
        family = get_family(model)
        self.driver, self.emulator = family.driver(model), family.emulator(model)
        self.outbox = Outbox(self.driver, Heartbeat(self.driver, timer.now()), self._write, self._get_delay_for_size)
        self.pacer = Pacer(self.driver, self.outbox)
        self.device = family.device(self)
        self.hardware: ControllerPorts | None = None
        self.events: deque[tuple[Event, float, bool]] = deque(maxlen=4096)  # With its time, and if from the panel.
        self.on_event: Callable[[Event], None] | None = None  # is told at once, on whichever thread has read it
        self.lock = threading.RLock()
        self._listeners: list[Callable[[bytes], None]] = []
        self.driver.start()

    @property
    def connected(self) -> bool:
        return self.hardware is not None and not self.is_silent

    @property
    def is_silent(self) -> bool:
        """Whether a device that used to answer has ceased to."""
        return self.outbox.heartbeat.is_silent

    @property
    def is_stalled(self) -> bool:
        return self.outbox.heartbeat.is_overdue or self.is_silent

    def attach(self, hardware: ControllerPorts | None, is_awake: bool = True) -> None:
        """Change to other hardware, or to none, and set it up from nothing. It `is_awake` if it has just answered."""
        with self.lock:
            old, self.hardware = self.hardware, hardware
            self._clear()
            if old:  # it may be there after all: one of two with the same name cannot be told from the other
                self.driver.stop(self._timer.now())
                old.output.send([step for step in self.driver.queued if isinstance(step, bytes)])
                self._clear()
            self.emulator = get_family(self.model).emulator(self.model)
            self.outbox.heartbeat = Heartbeat(self.driver, self._timer.now(), is_awake)
            self.driver.start()
        if old:
            old.close()

    def reopen(self, open: Callable[[], ControllerPorts]) -> None:
        """Open the same device's ports anew, and set it up again, as it may have been away."""
        if self.hardware:
            self.hardware.mark_broken()
            self.hardware.close()
        hardware = open()
        with self.lock:
            self.hardware = hardware
            self.outbox.heartbeat.request_reinit()

    def offer(self, when: FrameTime, picture: Picture, now: float) -> None:
        with self.lock:
            if not self.driver.leaving:
                self.pacer.offer(when, picture, now)

    def drop_frames(self) -> None:
        """What has been drawn is for a position that will not come."""
        with self.lock:
            self.pacer.drop_frames()

    def pump(self, now: float) -> float:
        """Send what is due, and return when to come back."""
        with self.lock:
            wake = self.pacer.pump(now)
            reply_due = (
                now if self.outbox.waiting and self.outbox.heartbeat.is_awaiting_ack else self.driver.reply_due()
            )
            return min(wake, now + POLL_INTERVAL, max(reply_due, now + QUICK_POLL))

    def poll(self, now: float) -> None:
        with self.lock:
            self.emulator.rate = max(self.driver.rate, self.model.rate)  # the user may know that theirs is faster
            messages = [(message, now) for message in self.emulator.advance(now)]
            if self.hardware:
                messages = self.hardware.input.read()
            for message, seconds in messages:
                for listener in self._listeners:
                    listener(message)
                if event := self.driver.decode(message, now):
                    self.report(event, seconds)
            if self.hardware:
                self._update_heartbeat([message for message, _ in messages], now)

    def operate(self, element: Element, value: int) -> None:
        """Work a control from the panel. It takes the same road as the real one's bytes."""
        with self.lock:
            for message in self.emulator.operate(element, value):
                if event := self.driver.decode(message, self._timer.now()):
                    self.report(event, self._timer.now(), from_panel=True)

    def report(self, event: Event, seconds: float, from_panel: bool = False) -> None:
        self.events.append((event, seconds, from_panel))
        if self.on_event:
            self.on_event(event)

    def close(self) -> None:
        """Leave the device dark and in its own mode."""
        with self.lock:
            if self.driver.leaving:
                return
            self.driver.leaving = True
            try:
                self.pacer.clear()
                is_taking_bytes = self._flush(FLUSH_TIMEOUT)  # the user's last commands, and the bitmap in flight
                self.outbox.clear()
                if not is_taking_bytes:
                    self.outbox.heartbeat = Heartbeat(self.driver, math.inf)  # send it unchecked, in case it has room
                self.driver.stop(self._timer.now())
                if not (self._flush(FLUSH_TIMEOUT) and is_taking_bytes) and self.hardware:
                    self.hardware.mark_broken()
            finally:
                if self.hardware:
                    self.hardware.close()
                self.hardware = None

    def run_until(self, is_done: Callable[[float], bool], seconds: float) -> bool:
        """Work the wire on this thread, so that it does not matter which thread waits. Return whether it was done."""
        deadline = self._timer.now() + seconds
        while (now := self._timer.now()) < deadline:
            self.pump(now)
            self.poll(now)
            if is_done(now):
                return True
            self._timer.sleep(QUICK_POLL)
        return False

    # What the device's commands use.

    @contextmanager
    def queue_commands(self, may_draw: bool = True) -> Iterator[None]:
        if self.outbox.backlog > MAX_COMMANDS:
            self.run_until(lambda now: self.outbox.backlog <= MAX_COMMANDS, 0.1)
        with self.lock:
            if self.driver.leaving:
                raise ConnectionError("the show is closed")
            if self.outbox.backlog > MAX_COMMANDS:
                raise ConnectionError(f"{MAX_COMMANDS:,} commands are waiting: the device cannot take them this fast")
            self.outbox.heartbeat.idle_repaint.has_command_drawn |= may_draw
            yield

    def ask(self, messages: list[bytes], is_reply: Callable[[bytes], object], what: str) -> bytes:
        replies: list[bytes] = []

        def listen(message: bytes) -> None:
            if is_reply(message):
                replies.append(message)

        self.run_until(
            lambda now: self.outbox.are_commands_sent(), FLUSH_TIMEOUT
        )  # a report of an earlier command is no answer
        with self.lock:
            self._listeners.append(listen)
        try:
            for _ in range(TRIES):
                with self.queue_commands(may_draw=False):
                    self.driver.queued += messages
                if self.run_until(lambda now: bool(replies) and self.outbox.are_commands_sent(), REPLY_TIMEOUT / TRIES):
                    break
        finally:
            with self.lock:
                self._listeners.remove(listen)
        if not replies:
            raise TimeoutError(f"the {self.model.name} did not answer when asked for {what}")
        return replies[0]

    def set_knob_position(self, knob: Cell, position: float) -> None:
        self._controls.set_position(knob, position)
        self._controls.on_turn(knob, position)

    def _write(self, messages: list[bytes], now: float) -> None:
        if self.hardware:
            self.hardware.output.send(messages)
        self.emulator.feed(messages, now)

    def _get_delay_for_size(self, size: int) -> float:
        return (
            self._get_send_delay(size * self.hardware.output.seconds_a_byte)
            if size >= MIN_TIMED_SIZE and self.hardware
            else 0
        )

    def _update_heartbeat(self, heard: list[bytes], now: float) -> None:
        for message in heard:
            self.emulator.observe(message)
            if identity.parse(message):
                self.outbox.heartbeat.record_reply()
        self.outbox.heartbeat.step(now, self.outbox.are_commands_sent())

    def _clear(self) -> None:
        self.pacer.clear()
        self.outbox.clear()

    def _flush(self, seconds: float) -> bool:
        """Send all that waits. Return whether it has arrived, as far as can be told."""
        outbox = self.outbox
        outbox.shorten_pauses(self._timer.now())
        for _ in range(MAX_FLUSH_ROUNDS):
            deadline = self._timer.now() + seconds
            if self.run_until(outbox.is_idle, seconds) or outbox.heartbeat.is_overdue:
                break
        outbox.heartbeat.request_ack()
        self.run_until(
            lambda now: not outbox.heartbeat.is_awaiting_ack, max(deadline - self._timer.now(), PING_TIMEOUT)
        )
        self.run_until(lambda now: self.driver.reply_due() == math.inf, LAST_REPLY_TIMEOUT)
        return not self.is_stalled
