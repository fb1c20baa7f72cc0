"""The connection to one device, or to its emulator when no hardware is plugged in."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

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
from .opening import MAX_REQUEST_TRIES
from .outbox import Outbox
from .pacer import Pacer

POLL_INTERVAL = 0.02  # The seconds between polls of the input.
QUICK_POLL_INTERVAL = 0.001  # The seconds between polls while a reply is expected.
MAX_COMMANDS = 4096  # The commands that may be queued. A caller that adds more is slowed down.
REPLY_TIMEOUT = 1.0  # The seconds to wait for the reply to a request, over all its tries.
# The seconds to wait for the last commands to arrive, even if the device has stalled. Windows gives a program that is
# closing 5 seconds.
FLUSH_TIMEOUT = 3.0
MAX_FLUSH_ROUNDS = 5  # A healthy device with many commands queued is given `FLUSH_TIMEOUT` this many times.
LAST_REPLY_TIMEOUT = 0.4  # The seconds to wait for the reply to the last bitmap.


class _Input(Protocol):
    def has_unread(self) -> bool: ...

    def read(self) -> list[tuple[bytes, float]]: ...


class _Output(Protocol):
    @property
    def seconds_per_byte(self) -> float: ...

    def send(self, messages: list[bytes]) -> None: ...


class Hardware(Protocol):
    """The way to a real device: a controller's `ControllerPorts`, or a strip's `UdpLink`."""

    @property
    def input(self) -> _Input: ...

    @property
    def output(self) -> _Output: ...

    @property
    def is_reachable(self) -> bool: ...

    @property
    def is_broken(self) -> bool: ...

    def mark_broken(self) -> None: ...

    def close(self) -> None: ...


class Connection:
    """Sends frames and commands to one controller, and turns its messages into events.

    The emulator receives everything that is sent. When there is no hardware, its replies take the place of the input.
    """

    def __init__(
        self,
        model: Model,
        timer: Timer,
        controls: Controls,
        get_send_delay: Callable[[float], float] = lambda seconds: 0,
    ) -> None:
        """`get_send_delay` returns how long to put off a send that would block all of Python for some seconds."""
        self.model = model
        self._timer = timer
        self._controls = controls
        self._get_send_delay = get_send_delay
        family = get_family(model)
        self.driver = family.driver(model)
        self.emulator = family.emulator(model)
        self.outbox = Outbox(self.driver, Heartbeat(self.driver, timer.now()), self._write, self._get_delay_for_size)
        self.pacer = Pacer(self.driver, self.outbox)
        self.device = family.device(self)
        self.hardware: Hardware | None = None
        # Each event is kept with its time, and with whether it came from the panel.
        self.events: deque[tuple[Event, float, bool]] = deque(maxlen=4096)
        self.on_event: Callable[[Event], None] | None = None  # Called at once, on whichever thread has read the event.
        self.lock = threading.RLock()
        self._is_muted = False  # True while the ports are being reopened.
        self._listeners: list[Callable[[bytes], None]] = []
        self.driver.start()

    @property
    def connected(self) -> bool:
        return self.hardware is not None and self.hardware.is_reachable and not self.is_silent

    @property
    def is_silent(self) -> bool:
        """True if a device that used to answer pings has stopped."""
        return self.outbox.heartbeat.is_silent

    @property
    def is_stalled(self) -> bool:
        return self.outbox.heartbeat.is_overdue or self.is_silent

    def attach(self, hardware: Hardware | None, is_awake: bool = True) -> None:
        """Change to other hardware, or to none, and set it up from scratch. It `is_awake` if it has just answered."""
        with self.lock:
            old_hardware = self.hardware
            self.hardware = hardware
            self._is_muted = False
            self._clear()
            if old_hardware:
                # Hand the old device back, as it may still be there: two with the same name cannot be told apart.
                self.driver.stop(self._timer.now())
                old_hardware.output.send([step for step in self.driver.queued if isinstance(step, bytes)])
                self._clear()
            self.emulator = get_family(self.model).emulator(self.model)
            self.outbox.heartbeat = Heartbeat(self.driver, self._timer.now(), is_awake)
            self.driver.start()
        if old_hardware:
            old_hardware.close()

    def reopen(self, open_ports: Callable[[], Hardware]) -> None:
        """Reopen the same device's ports, and set it up again, as it may have been unplugged meanwhile."""
        if self.hardware:
            self._close_after_reply(self.hardware)
        hardware = open_ports()
        with self.lock:
            self.hardware = hardware
            self._is_muted = False
            self.outbox.heartbeat.request_reinit()

    def offer(self, when: FrameTime, picture: Picture, now: float) -> None:
        """Give a drawn frame to the pacer, which sends it when it is due or else skips it."""
        with self.lock:
            if not self.driver.is_closing:
                self.pacer.offer(when, picture, now)

    def drop_frames(self) -> None:
        """Discard the frames that were drawn ahead, because the song will not reach their position."""
        with self.lock:
            self.pacer.drop_frames()

    def pump(self, now: float) -> float:
        """Send what is due, and return the time at which to call this again."""
        with self.lock:
            wake_at = self.pacer.pump(now)
            is_waiting_for_ack = self.outbox.waiting and self.outbox.heartbeat.is_awaiting_ack
            reply_due = now if is_waiting_for_ack else self.driver.get_reply_time()
            return min(wake_at, now + POLL_INTERVAL, max(reply_due, now + QUICK_POLL_INTERVAL))

    def has_unread(self) -> bool:
        """Return whether the device or the panel has sent anything. This is far cheaper than `poll`."""
        hardware = self.hardware
        return bool(self.events) or (hardware is not None and hardware.input.has_unread())

    def poll(self, now: float) -> None:
        """Read the input, and report the events in it."""
        with self.lock:
            self.emulator.rate = max(self.driver.rate, self.model.rate)  # The user may know that theirs is faster.
            replies = self.emulator.advance(now)
            if not (replies or self.hardware):
                return
            messages = self.hardware.input.read() if self.hardware else [(reply, now) for reply in replies]
            for message, seconds in messages:
                for listener in self._listeners:
                    listener(message)
                if event := self.driver.decode(message, now):
                    self.report(event, seconds)
            if self.hardware:
                self._update_heartbeat([message for message, _ in messages], now)

    def operate(self, element: Element, value: int) -> None:
        """Press or move a control from the panel. The emulator's bytes for it are decoded like the hardware's."""
        with self.lock:
            for message in self.emulator.operate(element, value):
                if event := self.driver.decode(message, self._timer.now()):
                    self.report(event, self._timer.now(), from_panel=True)

    def report(self, event: Event, seconds: float, from_panel: bool = False) -> None:
        self.events.append((event, seconds, from_panel))
        if self.on_event:
            self.on_event(event)

    def close(self) -> None:
        """Leave the device dark and in its own mode, and close its ports."""
        with self.lock:
            if self.driver.is_closing:
                return
            self.driver.is_closing = True
            try:
                self._hand_back()
            finally:
                if self.hardware:
                    self.hardware.close()
                self.hardware = None

    def run_until(self, is_done: Callable[[float], bool], seconds: float) -> bool:
        """Send and receive until `is_done(now)`, or for `seconds` at most. Return whether it was done in time.

        The work is done on the caller's thread, so any thread can wait here.
        """
        deadline = self._timer.now() + seconds
        while (now := self._timer.now()) < deadline:
            self.pump(now)
            self.poll(now)
            if is_done(now):
                return True
            self._timer.sleep(QUICK_POLL_INTERVAL)
        return False

    # The device's commands call these.

    @contextmanager
    def queue_commands(self, may_draw: bool = True) -> Iterator[None]:
        """Lock the driver while the caller queues commands. `may_draw` is True if those may change the picture."""
        if self.outbox.backlog > MAX_COMMANDS:
            self.run_until(lambda now: self.outbox.backlog <= MAX_COMMANDS, 0.1)
        with self.lock:
            if self.driver.is_closing:
                raise ConnectionError("the show is closed")
            if self.outbox.backlog > MAX_COMMANDS:
                raise ConnectionError(f"{MAX_COMMANDS:,} commands are waiting: the device cannot take them this fast")
            if may_draw:
                self.outbox.heartbeat.idle_repaint.has_command_drawn = True
            yield

    def ask(self, messages: list[bytes], is_reply: Callable[[bytes], object], what: str) -> bytes:
        """Send a request, and return its reply. If none comes, raise a `TimeoutError` that names `what` was asked."""
        replies: list[bytes] = []

        def listen(message: bytes) -> None:
            if is_reply(message):
                replies.append(message)

        def is_answered(now: float) -> bool:
            return bool(replies) and self.outbox.are_commands_sent()

        # Send earlier commands first, so that the device's report of one is not taken for the reply.
        self.run_until(lambda now: self.outbox.are_commands_sent(), FLUSH_TIMEOUT)
        with self.lock:
            self._listeners.append(listen)
        try:
            for _ in range(MAX_REQUEST_TRIES):
                with self.queue_commands(may_draw=False):
                    self.driver.queued += messages
                if self.run_until(is_answered, REPLY_TIMEOUT / MAX_REQUEST_TRIES):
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

    def _close_after_reply(self, hardware: Hardware) -> None:
        """Close ports that can no longer be trusted.

        On Windows, python-rtmidi deadlocks if a SysEx arrives while an input closes. So send nothing more, and first
        wait for the reply to a bitmap that is in flight.
        """
        with self.lock:
            hardware.mark_broken()
            self._is_muted = True
            deadline = self.driver.get_reply_time() + LAST_REPLY_TIMEOUT
        while self._timer.now() < deadline < math.inf and self.driver.get_reply_time() < math.inf:
            self._timer.sleep(QUICK_POLL_INTERVAL)
            self.poll(self._timer.now())
        hardware.close()

    def _write(self, messages: list[bytes], now: float) -> None:
        if self.hardware and not self._is_muted:
            self.hardware.output.send(messages)
        self.emulator.feed(messages, now)

    def _get_delay_for_size(self, size: int) -> float:
        """Return how long to put off a message of `size` bytes, so that it makes no note or clock pulse late."""
        if size >= MIN_TIMED_SIZE and self.hardware:
            return self._get_send_delay(size * self.hardware.output.seconds_per_byte)
        return 0

    def _update_heartbeat(self, received: list[bytes], now: float) -> None:
        for message in received:
            self.emulator.observe(message)
            if identity.parse(message):
                self.outbox.heartbeat.record_reply()
        self.outbox.heartbeat.step(now, self.outbox.are_commands_sent())

    def _clear(self) -> None:
        self.pacer.clear()
        self.outbox.clear()

    def _hand_back(self) -> None:
        """Finish the user's last commands and the bitmap in flight, and then send the driver's closing messages."""
        self.pacer.clear()
        was_responsive = self._flush(FLUSH_TIMEOUT)
        self.outbox.clear()
        if not was_responsive:
            # A new heartbeat holds nothing back, so the closing messages go out in case the device has room for them.
            self.outbox.heartbeat = Heartbeat(self.driver, math.inf)
        self.driver.stop(self._timer.now())
        is_responsive = self._flush(FLUSH_TIMEOUT)
        if self.hardware and not (was_responsive and is_responsive):
            self.hardware.mark_broken()

    def _flush(self, seconds: float) -> bool:
        """Send everything that is queued. Return whether it has arrived, as far as can be told."""
        outbox = self.outbox
        outbox.shorten_pauses(self._timer.now())
        for _ in range(MAX_FLUSH_ROUNDS):
            deadline = self._timer.now() + seconds
            if self.run_until(outbox.is_idle, seconds) or outbox.heartbeat.is_overdue:
                break
        outbox.heartbeat.request_ack()
        ack_timeout = max(deadline - self._timer.now(), PING_TIMEOUT)
        self.run_until(lambda now: not outbox.heartbeat.is_awaiting_ack, ack_timeout)
        self.run_until(lambda now: self.driver.get_reply_time() == math.inf, LAST_REPLY_TIMEOUT)
        return not self.is_stalled
