"""The port that notes and CCs go out on. The frames' thread hands them in early, and another sends them on time."""

import math
import threading
from collections import deque
from collections.abc import Callable, Container, Hashable
from weakref import WeakKeyDictionary

from ..clock.base import ShowClock
from ..clock.beats import Instant
from ..runtime.notices import Notices
from .clock_out import MAX_HARMLESS_DELAY
from .feedback import FeedbackDetector
from .handles import Output
from .messages import ControlChange
from .named_port import NamedPort
from .note_scheduler import Note, NoteScheduler, Owner, TimedChange, TimedMessage
from .ports import NOTES_CLIENT, Port, Ports

POLL_INTERVAL = 0.005  # The seconds between looks at the transport, and for notes that have been handed in.
RATE = 1000  # The messages that sketches may send in a second, which is all that a DIN cable takes.
BURST = 256  # The messages that they may send at once.
PART_RATE = 100  # Each part may send this many a second, even while another has used up the rest.
PART_BURST = 32
TOO_MANY = f"it asks for more than {RATE:,} MIDI messages a second, and the rest are left out"
MAX_AT_ONCE = 256  # ALSA and JACK drop what floods them, so there is a pause after this many messages.
PAUSE = 0.002


class MidiOut(NamedPort[Output]):
    """The port for notes and CCs. It limits their rate, and sends each when the scheduler says that it is due."""

    direction = "output"

    def __init__(
        self, ports: Ports, text: str, clock: ShowClock, notices: Notices, layers: Callable[[], Container[object]]
    ) -> None:
        """`layers` returns the layers that are playing."""
        super().__init__(ports, text)
        self._notices = notices
        self._get_layers = layers
        self._lock = threading.RLock()
        self._scheduler = NoteScheduler(clock)
        self._feedback = FeedbackDetector()
        self._layers: set[object] = set()  # The layers that have sent something.
        self._unsent: deque[bytes] = deque()
        self._spent_until = self._free_at = -math.inf
        self._part_spent_until: WeakKeyDictionary[Hashable, float] = WeakKeyDictionary()  # By part.

    def play(self, note: Note, now: float) -> None:
        with self._lock:
            if note.owner:
                self._spend(2 if note.velocity else 0, now, note.owner)  # Its end is paid for, so it is never left out.
            self._scheduler.add(note, now)

    def change(self, timed: TimedChange, now: float) -> None:
        with self._lock:
            if self._scheduler.is_new(timed, now):
                self._spend(1, now, timed.owner)
            self._scheduler.add_change(timed, now)

    def send_raw(self, timed: TimedMessage, now: float) -> None:
        with self._lock:
            self._spend(math.ceil(len(timed.data) / 3), now, timed.owner)  # A long SysEx counts as several messages.
            self._scheduler.add(timed, now)

    def release(self, owner: Owner, instant: Instant, now: float) -> None:
        with self._lock:
            self._scheduler.release(owner, instant, now)

    def was_taken_back(self, run: Hashable, instant: Instant, now: float) -> bool:
        with self._lock:
            return self._scheduler.was_taken_back(run, instant, now)

    def pass_on(self, change: ControlChange) -> None:
        self._unsent.append(change.encode())

    def step(self, now: float) -> float:
        with self._lock:
            if stopped := {layer for layer in self._layers if layer not in self._get_layers()}:
                self._layers -= stopped
                self._scheduler.end(lambda owner: owner is not None and owner.layer in stopped)
            for message, is_reply_to_midi in self._scheduler.take_due(now):
                self._unsent.append(message)
                if is_reply_to_midi:
                    self._feedback.record_answer(message, now)
            if self._unsent and now >= self._free_at:
                self._send()
                self._free_at = now + PAUSE if self._unsent else now
            return min(self._scheduler.next_due(), self._free_at if self._unsent else now + POLL_INTERVAL)

    def next_note_at(self) -> float:
        with self._lock:
            return self._scheduler.next_start()

    def get_send_delay(self, seconds: float, now: float) -> float:
        """Return how long to put off something that stops all of Python for `seconds`, so that no note is late."""
        wait = self.next_note_at() - now
        return max(wait, 0) + MAX_HARMLESS_DELAY if seconds > max(wait, MAX_HARMLESS_DELAY) else 0

    def is_feedback(self, message: bytes, seconds: float) -> bool:
        with self._lock:
            is_feedback = self._feedback.is_feedback(message, seconds)
        if is_feedback:
            self._notices.say_once(f"What goes out to {self.name!r} loops back in. Sketches' answers are not heard.")
        return is_feedback

    def finish(self, now: float, sleep: Callable[[float], None]) -> None:
        with self._lock:
            self._scheduler.end(lambda owner: True)
            self._unsent += (message for message, _ in self._scheduler.take_due(now))
            while self._unsent:
                self._send()
                sleep(PAUSE if self._unsent else 0)
        self.close()

    def reconnect(self) -> None:
        was_open = bool(self._handles)
        super().reconnect()
        if was_open != bool(self._handles):
            self._notices.say(f"The port for notes, {self.name!r}, is {'lost' if was_open else 'back'}.")

    def _open(self, port: Port | None) -> list[Output]:
        return [self._ports.open_output(port)] if port else self._ports.open_virtual_outputs(NOTES_CLIENT)

    def _on_reopened(self, has_been_away: bool) -> None:
        with self._lock:
            self._unsent += self._scheduler.get_recovery_messages()

    def _spend(self, messages: int, now: float, owner: Owner) -> None:
        part_spent_until = self._part_spent_until.get(owner.part, now)
        if messages and self._spent_until > now + BURST / RATE and part_spent_until > now + PART_BURST / PART_RATE:
            raise ValueError(TOO_MANY)
        self._spent_until = max(self._spent_until, now) + messages / RATE
        self._part_spent_until[owner.part] = min(max(part_spent_until, now) + messages / PART_RATE, now + 1)
        self._layers.add(owner.layer)

    def _send(self) -> None:
        messages = [self._unsent.popleft() for _ in range(min(len(self._unsent), MAX_AT_ONCE))]
        for end in self._handles:
            end.send(messages)
