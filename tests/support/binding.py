"""A stand-in for an RtMidi client, which misbehaves as the real one does on each operating system.

Whatever would crash or freeze a real process is recorded in `world.disasters`, which every test must leave empty.
"""

import math
import threading
from collections import deque

from .gear import Gear

# RtMidi's numbers for its APIs.
COREMIDI = 1
ALSA = 2
JACK = 3
WINDOWS = 4

ALSA_BUFFER_BYTES = 4096


def raise_error(kind, text, data):
    """Raise, as the default error callbacks of the real bindings do."""
    raise RuntimeError(text)


class Client:
    """A `MidiIn` or a `MidiOut`, which opens the ports of the gear that is plugged into a `World`."""

    def __init__(self, world, api, direction, queue_size=0):
        self.world = world
        self.api = api
        self.direction = direction
        self.gear = None  # The gear whose port is open.
        self._queue = deque()
        self._queue_size = queue_size
        self._last_arrival = None
        self._on_error = raise_error
        self._is_half_closed = False
        world.clients.add(self)
        world.first_thread = world.first_thread or threading.current_thread()

    # The binding's own methods.

    def set_error_callback(self, callback):
        self._on_error = callback

    def get_ports(self, **options):
        world = self.world
        assert not options or world.__name__ == "rtmidi"
        if world.failing_scans:  # Another program's port disappeared while the list was being read.
            world.failing_scans -= 1
            self._on_error(0, "error looking for port name!", None)
            return []
        names = [gear.name for gear in self._list_gear()]
        if self.api in (WINDOWS, COREMIDI) and world.__name__ == "rtmidi":
            encoding = options.get("encoding", "latin1" if self.api == WINDOWS else "macroman")
            names = [name.encode().decode(encoding) or None for name in names]
        if self.api == WINDOWS:
            return [f"{name} {index}" for index, name in enumerate(names)]
        return names

    def open_port(self, index, name):
        self.world.before_open()
        gear = self._list_gear()[index]
        is_open = any(client.gear is gear and client.direction == self.direction for client in self.world.clients)
        if self.direction in gear.busy or (is_open and self.api == WINDOWS):
            self._on_error(0, "error creating port", None)
        else:
            self.connect(gear)

    def open_virtual_port(self, name):
        self.connect(self.world.virtual.setdefault(name, Gear(self.world, name)))

    def ignore_types(self, *kinds):
        assert not any(kinds)

    def get_message(self):
        if not self._queue and self._is_present():
            self.gear.advance()
        return self._queue.popleft() if self._queue else None

    def send_message(self, message):
        world = self.world
        gear = self.gear
        if not self._is_present():
            if gear.raises or self.api == WINDOWS:
                self._on_error(0, "the device is gone", None)
            return
        if self.api == WINDOWS and message[0] == 0xF0:  # A SysEx blocks the caller, and all of Python with it.
            world.time = max(world.time, gear.free_at) + max(0.0003, 0.0375 * len(message) / 1225)
        gear.receive(bytes(message), ALSA_BUFFER_BYTES if self.api == ALSA else math.inf)

    def close_port(self):
        if not self.gear:
            return
        was_just_written = self.world.time < self.gear.written_at + 0.02 and self._is_present()
        if self.direction == "input":
            self._close_input(was_just_written)
        elif self.api == COREMIDI and was_just_written:
            self.world.disasters.append("the last message may be lost")
        elif self.api == ALSA:
            self._close_alsa_output()

    def delete(self):
        if self._is_half_closed:
            self.world.disasters.append("crashed: a buffer was used after it was freed")
        self.world.clients.remove(self)

    # The world and its gear call these.

    def connect(self, gear):
        self.gear = gear
        if self.direction == "input":
            gear.listeners.append(self)

    def deliver(self, packet, time):
        """Queue each message with the seconds since the one before. CoreMIDI repeats that gap throughout a packet."""
        gap = 0.0 if self._last_arrival is None else time - self._last_arrival
        self._last_arrival = time
        for index, message in enumerate(packet):
            if len(self._queue) < self._queue_size:
                has_gap = index == 0 or (self.api == COREMIDI and self.world.__name__ == "rtmidi")
                self._queue.append((list(message), gap if has_gap else 0.0))
            elif self.world.__name__ == "supriya_midi":
                try:
                    self._on_error(0, "message queue limit reached!!", None)
                except RuntimeError:
                    self.world.disasters.append("aborted: an error was raised on RtMidi's own thread")

    def _close_input(self, was_just_written):
        self.gear.listeners.remove(self)
        if self.api != WINDOWS:
            return
        if not self._is_present():
            self._is_half_closed = True
            self._on_error(0, "error closing Windows MM MIDI input port", None)
        elif was_just_written and self.gear.emulator:
            self.world.disasters.append("deadlock: an input was closed while an echo might arrive")

    def _close_alsa_output(self):
        world = self.world
        gear = self.gear
        gear.advance()
        outputs = [client for client in world.clients if client.gear is gear and client.direction == "output"]
        was_unplugged_in_use = gear.unplugged_at < gear.written_at + 0.1 and world.time < gear.unplugged_at + 10
        has_backlog = gear.free_at > world.time + 0.1
        if was_unplugged_in_use or (len(outputs) == 1 and has_backlog):
            world.disasters.append("frozen: the kernel waits for the device to drain")

    def _list_gear(self):
        world = self.world
        # CoreMIDI refreshes its list only for the thread that made the first client.
        if self.api != COREMIDI or threading.current_thread() is world.first_thread:
            world.listed = list(world.plugged)
        return [gear for gear in world.listed if (gear.api or world.api) == self.api]

    def _is_present(self):
        return self.gear in self.world.plugged or self.gear in self.world.virtual.values()
