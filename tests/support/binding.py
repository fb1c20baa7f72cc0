"""A stand-in for an RtMidi client that misbehaves as the real one does on each system.

What would end or stop a real process is written into `world.disasters`, which every test must leave empty.
"""

import threading
from collections import deque

from .gear import Gear

COREMIDI, ALSA, JACK, WINDOWS = 1, 2, 3, 4


def raise_error(kind, text, data):
    raise RuntimeError(text)


class Client:
    def __init__(self, world, api, direction, limit=0):
        self.world, self.api, self.direction, self.limit = world, api, direction, limit
        self.gear, self.queue, self.last = None, deque(), None
        self.on_error, self.is_half_closed = raise_error, False
        world.clients.add(self)
        world.first_thread = world.first_thread or threading.current_thread()

    def set_error_callback(self, callback):
        self.on_error = callback

    def get_ports(self, **options):
        world = self.world
        assert not options or world.__name__ == "rtmidi"
        if world.vanishing:  # another program's port went while the list was read
            world.vanishing -= 1
            self.on_error(0, "error looking for port name!", None)
            return []
        names = [gear.name for gear in self._list_gear()]
        if self.api in (WINDOWS, COREMIDI) and world.__name__ == "rtmidi":
            guess = options.get("encoding", "latin1" if self.api == WINDOWS else "macroman")
            names = [name.encode().decode(guess) or None for name in names]
        return [f"{name} {n}" for n, name in enumerate(names)] if self.api == WINDOWS else names

    def open_port(self, index, name):
        self.world.meanwhile()
        gear = self._list_gear()[index]
        held = any(c.gear is gear and c.direction == self.direction for c in self.world.clients)
        if self.direction in gear.busy or (held and self.api == WINDOWS):
            self.on_error(0, "error creating port", None)
        else:
            self.join(gear)

    def open_virtual_port(self, name):
        self.join(self.world.virtual.setdefault(name, Gear(self.world, name)))

    def join(self, gear):
        self.gear = gear
        if self.direction == "input":
            gear.listeners.append(self)

    def ignore_types(self, *kinds):
        assert not any(kinds)

    def deliver(self, packet, time):
        gap, self.last = 0.0 if self.last is None else time - self.last, time
        for number, message in enumerate(packet):
            if len(self.queue) < self.limit:
                self.queue.append((list(message), gap if not number or self.api == COREMIDI else 0.0))
            elif self.world.__name__ == "supriya_midi":
                try:
                    self.on_error(0, "message queue limit reached!!", None)
                except RuntimeError:
                    self.world.disasters.append("aborted: an error was raised on RtMidi's own thread")

    def get_message(self):
        if not self.queue and self._is_present():
            self.gear.advance()
        return self.queue.popleft() if self.queue else None

    def send_message(self, message):
        world, gear = self.world, self.gear
        if not self._is_present():
            if gear.raises or self.api == WINDOWS:
                self.on_error(0, "the device is gone", None)
            return
        if self.api == WINDOWS and message[0] == 0xF0:  # it blocks, and all of Python with it
            world.time = max(world.time, gear.free_at) + max(0.0003, 0.016 * len(message) / 1225)
        gear.receive(bytes(message), 4096 if self.api == ALSA else float("inf"))

    def close_port(self):
        world, gear = self.world, self.gear
        if not gear:
            return
        just_written = world.time < gear.written_at + 0.02 and self._is_present()
        if self.direction == "input":
            gear.listeners.remove(self)
            if self.api == WINDOWS and not self._is_present():
                self.is_half_closed = True
                self.on_error(0, "error closing Windows MM MIDI input port", None)
            elif self.api == WINDOWS and just_written and gear.emulator:
                world.disasters.append("deadlock: an input was closed while an echo might arrive")
        elif self.api == COREMIDI and just_written:
            world.disasters.append("the last message may be lost")
        elif self.api == ALSA:
            gear.advance()
            is_last = sum(c.gear is gear and c.direction == "output" for c in world.clients) == 1
            was_in_use = gear.unplugged_at < gear.written_at + 0.1 and world.time < gear.unplugged_at + 10
            if was_in_use or (is_last and gear.free_at > world.time + 0.1):
                world.disasters.append("frozen: the kernel waits for the device to drain")

    def delete(self):
        if self.is_half_closed:
            self.world.disasters.append("crashed: a buffer was used after it was freed")
        self.world.clients.remove(self)

    def _list_gear(self):
        world = self.world
        if self.api != COREMIDI or threading.current_thread() is world.first_thread:
            world.listed = list(world.plugged)
        return [gear for gear in world.listed if (gear.api or world.api) == self.api]

    def _is_present(self):
        return self.gear in self.world.plugged or self.gear in self.world.virtual.values()
