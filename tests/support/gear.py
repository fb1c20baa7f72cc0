"""Things with MIDI ports, in virtual time."""

import math
from collections import deque

from lcxl_anim.midi.stream import Splitter

INQUIRY, ASK_MODE = "F0 7E 7F 06 01 F7", "B7 1E 00"


class Gear:
    """Something with an input and an output port. `log` holds what reached it, with times."""

    def __init__(self, world, name, emulator=None):
        self.world, self.name, self.emulator = world, name, emulator
        self.api = None  # the world's own, unless it is a bridge's copy
        self.log = deque()
        self.listeners = []
        self.busy = set()  # the directions that another program holds
        self.raises = False  # when written to after it is unplugged
        self.loses = lambda reply: False
        self.deaf_until = -math.inf  # as while it starts
        self.packets = math.inf  # that it takes a second
        self.free_at = -math.inf
        self.waiting = deque()  # the system's buffer: when each piece will have been taken, and the piece
        self.dropped = 0  # bytes
        self.written_at = self.unplugged_at = -math.inf
        self._splitter, self._is_new = Splitter(), True

    def stall(self, seconds):
        self.advance()
        self.free_at = self.world.time + seconds

    def receive(self, message, buffer=math.inf):
        """What does not fit in the buffer is dropped, even from the middle of a message."""
        now = self.written_at = self.world.time
        self._drain_buffer()
        piece = message[: max(min(buffer - sum(len(piece) for _, piece in self.waiting), len(message)), 0)]
        self.dropped += len(message) - len(piece)
        if piece:
            self.free_at = max(self.free_at, now) + math.ceil(len(piece) / 3) / self.packets
            self.waiting.append((self.free_at, piece))
        self._drain_buffer()

    def say(self, *messages, at=None):
        """The messages come in one packet."""
        packet = [bytes.fromhex(message) if isinstance(message, str) else message for message in messages]
        for listener in self.listeners if packet else ():
            listener.deliver(packet, at or self.world.time)

    def operate(self, value, name, row=None, col=None):
        elements = self.emulator.model.surface.elements
        self.say(*self.emulator.operate(next(p for p in elements if (p.name, p.row, p.col) == (name, row, col)), value))

    def tap(self, *button):
        self.operate(127, *button)
        self.operate(0, *button)

    @property
    def grid(self):
        surface = self.emulator.model.surface
        return self.leds[: surface.rows * surface.cols].reshape(surface.rows, surface.cols, 3)

    def advance(self):
        self._drain_buffer()
        if self.emulator:
            self.say(*(reply for reply in self.emulator.advance(self.world.time) if not self.loses(reply)))

    @property
    def leds(self):
        self.advance()
        return self.emulator.leds

    def sent(self):
        """What has reached it since the last call, in hex, but for the routine questions of a running show."""
        self._drain_buffer()
        messages = [message.hex(" ").upper() for _, message in self.log]
        first, self._is_new = messages[:1] * self._is_new, False
        self.log.clear()
        rest = zip(messages[len(first) :], [*([""] * (not first)), *messages], strict=False)
        return first + [m for m, before in rest if m != INQUIRY and (m != ASK_MODE or before == "9F 0B 7F")]

    def _drain_buffer(self):
        while self.waiting and self.waiting[0][0] <= self.world.time:
            time, piece = self.waiting.popleft()
            for message in self._splitter.feed(piece) if time >= self.deaf_until else ():
                self.log.append((time, message))
                if self.emulator:
                    self.emulator.feed([message], time)
