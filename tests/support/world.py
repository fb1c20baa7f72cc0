"""A machine in virtual time: a stand-in for the MIDI binding, with emulated controllers plugged into it."""

from collections import deque

from lcxl_anim import Show
from lcxl_anim.devices.catalog import MODELS, family_of

PORT_NAMES = {
    "lcxl3": "LCXL3 1:LCXL3 1 DAW In",
    "lc3": "LC3 1:LC3 1 DAW In",
    "lcxl": "Launch Control XL:Launch Control XL MIDI 1",
    "lc": "Launch Control:Launch Control MIDI 1",
    "launchpad": "Launchpad:Launchpad MIDI 1",
    "launchpad-s": "Launchpad S:Launchpad S MIDI 1",
    "launchpad-mini": "Launchpad Mini:Launchpad Mini MIDI 1",
    "launchpad-mk2": "Launchpad MK2:Launchpad MK2 MIDI 1",
    "launchpad-pro": "Launchpad Pro:Launchpad Pro Standalone Port",
    "launchpad-x": "Launchpad X:Launchpad X MIDI 2",
    "launchpad-mini-mk3": "Launchpad Mini MK3:Launchpad Mini MK3 LPMiniMK3 MI",
    "launchpad-pro-mk3": "Launchpad Pro MK3:Launchpad Pro MK3 LPProMK3 MIDI",
}


class Gear:
    """Something with an input and an output port. `log` holds what it was sent, with times."""

    def __init__(self, world, name, emulator=None):
        self.world, self.name, self.emulator = world, name, emulator
        self.log = deque()
        self.listeners = []
        self.busy = set()  # the directions that another program holds
        self.raises = False  # when written to after it is unplugged
        self.loses = lambda reply: False

    def receive(self, message):
        self.log.append((self.world.time, message))
        if self.emulator:
            self.emulator.feed([message], self.world.time)

    def say(self, *messages, at=None):
        for message in messages:
            for listener in self.listeners:
                listener.deliver(bytes.fromhex(message) if isinstance(message, str) else message, at or self.world.time)

    def operate(self, value, name, row=None, col=None):
        parts = self.emulator.model.surface.parts
        self.say(*self.emulator.operate(next(p for p in parts if (p.name, p.row, p.col) == (name, row, col)), value))

    def advance(self):
        if self.emulator:
            self.say(*(reply for reply in self.emulator.advance(self.world.time) if not self.loses(reply)))

    @property
    def leds(self):
        self.advance()
        return self.emulator.leds

    def sent(self):
        """What it has been sent since the last call, in hex."""
        messages = [message.hex(" ").upper() for _, message in self.log]
        self.log.clear()
        return messages


class Client:
    def __init__(self, world, direction, limit=0):
        self.world, self.direction, self.limit = world, direction, limit
        self.gear, self.queue, self.last = None, deque(), None
        world.clients.add(self)

    def get_ports(self):
        windows = self.world.api == 4
        return [f"{gear.name} {n}" if windows else gear.name for n, gear in enumerate(self.world.plugged)]

    def open_port(self, index, name):
        gear = self.world.plugged[index]
        held = any(c.gear is gear and c.direction == self.direction for c in self.world.clients)
        if self.direction in gear.busy or (held and self.world.api == 4):
            raise RuntimeError("error creating port")
        self._join(gear)

    def _join(self, gear):
        self.gear = gear
        if self.direction == "input":
            gear.listeners.append(self)

    def open_virtual_port(self, name):
        self._join(self.world.virtual.setdefault(name, Gear(self.world, name)))

    def ignore_types(self, *kinds):
        assert not any(kinds)

    def deliver(self, message, time):
        if len(self.queue) < self.limit:
            self.queue.append((list(message), 0.0 if self.last is None else time - self.last))
        self.last = time

    def get_message(self):
        if not self.queue:
            self.gear.advance()
        return self.queue.popleft() if self.queue else None

    def send_message(self, message):
        if self.gear in self.world.plugged or self.gear in self.world.virtual.values():
            self.gear.receive(bytes(message))
        elif self.gear.raises:
            raise RuntimeError("the device is gone")

    def close_port(self):
        if self.gear and self in self.gear.listeners:
            self.gear.listeners.remove(self)

    def delete(self):
        self.world.clients.remove(self)


class World:
    """The binding's module and the engine's Timer in one."""

    __name__, __version__ = "rtmidi", "0"

    def __init__(self):
        self.time, self.api = 1000.0, 2
        self.plugged, self.virtual, self.clients = [], {}, set()
        self._wakes = {}  # when each step of each engine wants to run

    def install(self, patch):
        patch.setattr("lcxl_anim.midi.binding.load", lambda: self)
        for module in ("show", "cli.modes"):
            patch.setattr(f"lcxl_anim.{module}.Timer", self)
        patch.setattr("lcxl_anim.engine.engine.Engine.start", lambda engine: self._start(engine))
        patch.setattr(Show, "wait", lambda show, seconds: self.run(seconds))
        return self

    def __call__(self):
        return self

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds

    def get_compiled_api(self):
        return [self.api]

    def MidiIn(self, api, name, limit):
        return Client(self, "input", limit)

    def MidiOut(self, api, name):
        return Client(self, "output")

    def plug(self, id=None, name=None, number=20):
        model = MODELS.get(id)
        gear = Gear(self, name or f"{PORT_NAMES[id]} {number}:0", model and family_of(model).emulator(model))
        self.plugged.append(gear)
        return gear

    def run(self, seconds):
        end = self.time + seconds
        while self._wakes:
            key = min(self._wakes, key=self._wakes.get)
            if self._wakes[key] > end:
                break
            self.time = max(self.time, self._wakes[key])
            if key[0].closed:
                del self._wakes[key]
            else:
                self._wakes[key] = max(key[1](self.time), self.time + 1e-7)
        self.time = max(self.time, end)

    def run_to(self, show, beat):
        self.run(show._engine.clock.time_at(beat) - self.time)

    def pulses(self, gear, count, bpm=120):
        for _ in range(count):
            gear.say(b"\xf8")
            self.run(2.5 / bpm)

    def _start(self, engine):
        steps = [engine.step_frames, engine.step_chores] + ([engine.clock_out.step] if engine.clock_out else [])
        self._wakes |= {(engine, step): self.time for step in steps}
