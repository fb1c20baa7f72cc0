"""The port that notes and CCs go out on. The frames' thread hands them in early, and another sends them on time."""

import math
import threading
from collections import deque
from collections.abc import Callable, Container, Hashable

from ..clock.base import ShowClock
from ..midi.ends import Output
from ..midi.ports import NOTES_CLIENT, Port, Ports
from ..phrase import Change
from ..runtime.notices import Notices
from .clock_out import HARMLESS
from .named_port import NamedPort
from .voices import CONTROL_CHANGE, Key, Note, Voices, off_for

WATCHING = 0.005  # seconds between looks at the transport, and for notes that have been handed in
RATE, BURST = 1000, 256  # messages that sketches may send a second, which is all that a DIN cable takes; and at once
OWN_RATE, OWN_BURST = 100, 32  # the same that each part may send, even while another has spent all that
TOO_MANY = f"it asks for more than {RATE:,} MIDI messages a second, and the rest are left out"
MOST_AT_ONCE, PAUSE = 256, 0.002  # messages, and seconds until the next: ALSA and JACK drop what floods them
PEDALS, PEDAL_DOWN = (64, 66, 69), 64  # the CCs that hold notes on, and the value from which they do
ECHO_DELAY = 0.04  # seconds


class MidiOut(NamedPort[Output]):
    direction = "output"

    def __init__(
        self, ports: Ports, text: str, clock: ShowClock, notices: Notices, layers: Callable[[], Container[object]]
    ) -> None:
        """`layers` gives those that are playing."""
        super().__init__(ports, text)
        self._notices, self._layers, self._lock = notices, layers, threading.RLock()
        self._voices, self._owners = Voices(clock), set[object]()
        self._values: dict[Key, int] = {}  # of the CCs, as sketches have last set them
        self._unsent: deque[bytes] = deque()
        self._answers: deque[tuple[float, bytes]] = deque(maxlen=BURST)  # and when each was sent
        self._spent_until = self._free_at = -math.inf
        self._own_spent_until: dict[Hashable, float] = {}  # by part

    def play(self, note: Note, now: float, part: Hashable = None) -> None:
        with self._lock:
            if note.layer is not None:
                self._spend(2 if note.velocity else 0, now, part)  # its end is paid for, so none is ever left out
                self._owners.add(note.layer)
            self._voices.add(note, now)

    def change(self, change: Change, now: float, is_an_answer: bool, layer: object, part: Hashable) -> None:
        with self._lock:
            if self._values.get((change.channel, change.number)) != change.value:
                self._spend(1, now, part)
                self._owners.add(layer)
                self._values[change.channel, change.number] = change.value
                self._queue(_message_of(change), now, is_an_answer)

    def pass_on(self, change: Change) -> None:
        self._unsent.append(_message_of(change))

    def step(self, now: float) -> float:
        with self._lock:
            if stopped := {layer for layer in self._owners if layer not in self._layers()}:
                self._owners -= stopped
                self._voices.end(lambda note: note.layer in stopped)
            for message, note in self._voices.due(now):
                self._queue(message, now, note.is_an_answer)
            self._lift_the_pedals()
            if self._unsent and now >= self._free_at:
                self._send()
                self._free_at = now + PAUSE * bool(self._unsent)
            return min(self._voices.next_at(), self._free_at if self._unsent else now + WATCHING)

    def delay_for(self, seconds: float, now: float) -> float:
        """How long to put off something that stops all of Python for `seconds`, so that it makes no note late."""
        with self._lock:
            wait = self._voices.next_start() - now
        return max(wait, 0) + HARMLESS if HARMLESS < seconds > wait else 0

    def is_echo(self, message: bytes, seconds: float) -> bool:
        """Whether a message that has come in is a sketch's answer to an earlier one, which it would answer again."""
        with self._lock:
            sent = next((each for each in self._answers if each[1] == message and seconds < each[0] + ECHO_DELAY), None)
            if sent:
                self._answers.remove(sent)
                self._notices.say_once(
                    f"What goes out to {self.name!r} loops back in. Sketches' answers are not heard."
                )
        return bool(sent)

    def finish(self, now: float, sleep: Callable[[float], None]) -> None:
        with self._lock:
            self._voices.end(lambda note: True)
            self._unsent += (message for message, _ in self._voices.due(now))
            self._lift_the_pedals()
            while self._unsent:
                self._send()
                sleep(PAUSE * bool(self._unsent))
        self.close()

    def reconnect(self) -> None:
        was_open = bool(self._ends)
        super().reconnect()
        if was_open != bool(self._ends):
            self._notices.say(f"The port for notes, {self.name!r}, is {'lost' if was_open else 'back'}.")

    def _open(self, port: Port | None) -> list[Output]:
        return [self._ports.open_output(port)] if port else self._ports.virtual_outputs(NOTES_CLIENT)

    def _reopened(self, has_been_away: bool) -> None:
        """There is no telling which ends were lost with the port."""
        with self._lock:
            self._unsent += map(off_for, self._voices.silent_keys)
            self._values.clear()

    def _spend(self, messages: int, now: float, part: Hashable) -> None:
        own = self._own_spent_until.get(part, now)
        if messages and self._spent_until > now + BURST / RATE and own > now + OWN_BURST / OWN_RATE:
            raise ValueError(TOO_MANY)
        self._spent_until = max(self._spent_until, now) + messages / RATE
        self._own_spent_until[part] = min(max(own, now) + messages / OWN_RATE, now + 1)

    def _lift_the_pedals(self) -> None:
        """Or notes that have been cut short would ring on."""
        if self._voices.has_cut:
            self._voices.has_cut = False
            for key in [key for key, value in self._values.items() if key[1] in PEDALS and value >= PEDAL_DOWN]:
                self._values[key] = 0
                self._unsent.append(_message_of(Change(*key, 0)))

    def _queue(self, message: bytes, now: float, is_an_answer: bool) -> None:
        self._unsent.append(message)
        if is_an_answer:
            self._answers.append((now, message))

    def _send(self) -> None:
        messages = [self._unsent.popleft() for _ in range(min(len(self._unsent), MOST_AT_ONCE))]
        for end in self._ends:
            end.send(messages)


def _message_of(change: Change) -> bytes:
    return bytes([CONTROL_CHANGE + change.channel, change.number, change.value])
