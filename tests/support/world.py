"""A machine in virtual time: a stand-in for the MIDI binding, with emulated controllers plugged into it."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from lcxl_anim import Show
from lcxl_anim.devices.catalog import MODELS, get_family

from .binding import ALSA, COREMIDI, WINDOWS, Client
from .gear import Gear

SYSTEMS = {
    "alsa": (ALSA, "rtmidi"),
    "alsa-supriya": (ALSA, "supriya_midi"),
    "windows": (WINDOWS, "rtmidi"),
    "macos": (COREMIDI, "rtmidi"),
}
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


class World:
    """The binding's module and the engine's Timer in one."""

    __version__ = "0"

    def __init__(self, system="alsa"):
        self.time, self.slept = 1000.0, 0.0
        self.api, self.__name__ = SYSTEMS[system]
        self.plugged, self.virtual, self.clients = [], {}, set()
        self.disasters = []
        self.more_apis = []
        self.tells_pluggings = False  # whether /dev/snd can be seen
        self.vanishing = 0  # how many of the next listings fail
        self.meanwhile = lambda: None  # what happens between listing the ports and opening one
        self.first_thread, self.listed = None, []  # whose the first client was, and the list as CoreMIDI has it
        self._wake_times = {}  # when each step of each engine wants to run
        self._delayed_jobs = []

    def install(self, patch):
        patch.setattr("lcxl_anim.midi.binding.load", lambda: self)
        patch.setattr(
            "lcxl_anim.midi.thread.call_later",
            lambda seconds, job: self._delayed_jobs.append((self.time + seconds, job)),
        )
        patch.setattr("lcxl_anim.midi.alsa.get_plug_id", self._get_plug_id)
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

    def work(self, seconds):
        """Take time in a sketch. Unlike `sleep`, this lets the thread for notes run meanwhile, as real drawing does."""
        end = self.time + seconds
        for key in [key for key in self._wake_times if key[1] == key[0].steps.get("notes") and not key[0].closed]:
            while self._wake_times[key] <= end:
                self.time = max(self.time, self._wake_times[key])
                self._wake_times[key] = max(key[1](self.time), self.time + 1e-7)
        self.time = end

    def wall(self):
        return self.time + self.slept

    def get_compiled_api(self):
        return [self.api, *self.more_apis]

    def MidiIn(self, api, name, limit):
        return Client(self, api, "input", limit)

    def MidiOut(self, api, name):
        return Client(self, api, "output")

    def plug(self, id=None, name=None, number=20):
        model = MODELS.get(id)
        gear = Gear(
            self, f"{PORT_NAMES[id]} {number}:0" if name is None else name, model and get_family(model).emulator(model)
        )
        self.plugged.append(gear)
        return gear

    def unplug(self, gear):
        self.plugged.remove(gear)
        gear.unplugged_at = self.time

    def replug(self, gear):
        """So quickly that no scan sees it gone. Returns the gear as it is after starting afresh."""
        model = gear.emulator and gear.emulator.model
        new = self.plugged[self.plugged.index(gear)] = Gear(
            self, gear.name, model and get_family(model).emulator(model)
        )
        for client in self.clients if self.__name__ == "supriya_midi" else ():
            if client.gear is gear:
                client.join(new)  # it subscribes again by itself
        return new

    def run(self, seconds):
        end = self.time + seconds
        while self._wake_times:
            key = min(self._wake_times, key=self._wake_times.get)
            if self._wake_times[key] > end:
                break
            self.time = max(self.time, self._wake_times[key])
            if key[0].closed:
                del self._wake_times[key]
            elif self.api == COREMIDI and key[1] == key[0].step_ports:
                with ThreadPoolExecutor(1) as another_thread:
                    self._wake_times[key] = another_thread.submit(key[1], self.time).result()
            else:
                self._wake_times[key] = max(key[1](self.time), self.time + 1e-7)
        self.time = max(self.time, end)
        while self._delayed_jobs and self._delayed_jobs[0][0] <= self.time:
            self._delayed_jobs.pop(0)[1]()

    def run_to(self, show, beat):
        assert show.transport.running, "a stopped clock would never get there"
        self.run(show._engine.clock.time_at(beat) - self.time)

    def pulses(self, gear, count, bpm=120):
        for _ in range(count):
            gear.say(b"\xf8")
            self.run(2.5 / bpm)

    def _get_plug_id(self, name):
        return next((id(gear) for gear in self.plugged if gear.name == name and self.tells_pluggings), None)

    def _start(self, engine):
        steps = [step for name, step in engine.steps.items() if name != "guard"]
        self._wake_times |= {(engine, step): self.time for step in steps}


def on(*systems):
    """Run a test on some systems, or on every one."""
    return pytest.mark.parametrize("world", systems or SYSTEMS, indirect=True)
