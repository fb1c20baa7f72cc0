"""Simulated MIDI gear, such as a controller, a synthesizer or a DAW, in virtual time."""

import math
from collections import deque

from lcxl_anim.midi.stream import Splitter

INQUIRY = "F0 7E 7F 06 01 F7"
ASK_MODE = "B7 1E 00"
BEFORE_ASK_MODE_IN_SETUP = "9F 0B 7F"  # An `ASK_MODE` that follows this is part of the XL 3's setup.
USB_PACKET_BYTES = 3


class Gear:
    """A device with one input port and one output port. A controller also has an emulator behind them."""

    def __init__(self, world, name, emulator=None):
        self.world = world
        self.name = name
        self.emulator = emulator
        self.log = deque()  # The time and the bytes of each message that has reached it.
        self.listeners = []  # The input clients that have its port open.
        self.dropped = 0  # The number of bytes that did not fit in the system's buffer.
        self.free_at = -math.inf  # When it will have consumed all that has been sent to it.
        self.written_at = -math.inf
        self.unplugged_at = -math.inf

        # A test sets these to make it misbehave.
        self.api = None  # The API that lists it, if it is a bridge's copy of a port. None means the world's API.
        self.busy = set()  # The directions in which another program has its port open.
        self.raises = False  # Whether writing to it raises once it is unplugged.
        self.loses = lambda reply: False  # Whether a reply from the emulator gets lost.
        self.ignores_until = -math.inf  # It ignores messages until this time, as a device does while it boots.
        self.packets = math.inf  # The USB packets that it can consume in a second.

        self._buffer = deque()  # The system's buffer: when each chunk of bytes will have been consumed, and the chunk.
        self._splitter = Splitter()
        self._is_first_read = True

    @property
    def leds(self):
        self.advance()
        return self.emulator.leds

    @property
    def grid(self):
        surface = self.emulator.model.surface
        return self.leds[: surface.rows * surface.cols].reshape(surface.rows, surface.cols, 3)

    def stall(self, seconds):
        """Stop consuming messages for a while."""
        self.advance()
        self.free_at = self.world.time + seconds

    def receive(self, message, buffer_size=math.inf):
        """Accept a message from the computer. What does not fit in the buffer is dropped, even in mid-message."""
        now = self.world.time
        self.written_at = now
        self._drain_buffer()
        free_bytes = max(buffer_size - sum(len(chunk) for _, chunk in self._buffer), 0)
        chunk = message[: min(free_bytes, len(message))]
        self.dropped += len(message) - len(chunk)
        if chunk:
            self.free_at = max(self.free_at, now) + math.ceil(len(chunk) / USB_PACKET_BYTES) / self.packets
            self._buffer.append((self.free_at, chunk))
        self._drain_buffer()

    def say(self, *messages, at=None):
        """Send messages to the computer, all in one packet. Each is either bytes or a string of hex."""
        if not messages:
            return
        packet = [bytes.fromhex(message) if isinstance(message, str) else message for message in messages]
        for listener in self.listeners:
            listener.deliver(packet, at or self.world.time)

    def operate(self, value, name, row=None, col=None):
        """Send what the controller sends when one of its controls is set to a value."""
        elements = self.emulator.model.surface.elements
        element = next(each for each in elements if (each.name, each.row, each.col) == (name, row, col))
        self.say(*self.emulator.operate(element, value))

    def tap(self, *button):
        self.operate(127, *button)
        self.operate(0, *button)

    def advance(self):
        """Catch up with the world's time, and send the replies that are due."""
        self._drain_buffer()
        if self.emulator:
            self.say(*(reply for reply in self.emulator.advance(self.world.time) if not self.loses(reply)))

    def sent(self):
        """Return in hex what has been sent to it since the last call, leaving out the heartbeat's routine queries.

        The very first message is always kept, even if it is a query.
        """
        self._drain_buffer()
        kept = []
        previous = None
        for _, data in self.log:
            message = data.hex(" ").upper()
            is_very_first = self._is_first_read and previous is None
            is_routine = message == INQUIRY or (message == ASK_MODE and previous != BEFORE_ASK_MODE_IN_SETUP)
            if is_very_first or not is_routine:
                kept.append(message)
            previous = message
        self._is_first_read = False
        self.log.clear()
        return kept

    def _drain_buffer(self):
        while self._buffer and self._buffer[0][0] <= self.world.time:
            time, chunk = self._buffer.popleft()
            if time < self.ignores_until:
                continue
            for message in self._splitter.feed(chunk):
                self.log.append((time, message))
                if self.emulator:
                    self.emulator.feed([message], time)
