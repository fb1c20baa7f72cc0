"""A simulated computer in virtual time: a stand-in for the MIDI binding, with emulated controllers plugged in."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from lcxl_anim import Show
from lcxl_anim.devices.catalog import MODELS, get_family

from .binding import ALSA, COREMIDI, WINDOWS, Client
from .gear import Gear

SYSTEMS = {  # The API of each system, and the name of its binding's module.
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


MIN_STEP = 1e-7  # Seconds. A step never runs again sooner than this, so that time always advances.


class World:
    """A stand-in for both the binding's module and the `Timer`, which runs the engines' steps in place of threads."""

    __version__ = "0"

    def __init__(self, system="alsa"):
        self.time = 1000.0
        self.api, self.__name__ = SYSTEMS[system]
        self.plugged = []
        self.virtual = {}  # The gear at the far end of each virtual port, by the port's name.
        self.clients = set()
        self.disasters = []  # What would have crashed or frozen a real process.
        self.first_thread = None  # The thread that made the first client.
        self.listed = []  # The gear as the system last listed it. With CoreMIDI this can be out of date.

        # A test sets these to change how the system behaves.
        self.slept = 0.0  # The seconds for which the computer has been suspended. Only the wall clock counts them.
        self.more_apis = []
        self.has_plug_ids = False  # Whether /dev/snd is visible, so that a replug can be detected there.
        self.sockets = {}  # The USB socket of each port, by its name, as Linux reveals it.
        self.failing_scans = 0  # How many of the next attempts to list the ports will fail.
        self.before_open = lambda: None  # This is called between listing the ports and opening one.

        self._wake_times = {}  # When each (engine, step) is due to run next.
        self._delayed_jobs = []  # When each job from `call_later` is due, and the job.

    def install(self, patch):
        """Make lcxl_anim use this world, for as long as the monkeypatch `patch` lasts."""
        patch.setattr("lcxl_anim.midi.binding.load", lambda: self)
        patch.setattr("lcxl_anim.midi.thread.call_later", self._call_later)
        patch.setattr("lcxl_anim.midi.alsa.get_plug_id", self._get_plug_id)
        patch.setattr("lcxl_anim.midi.alsa.get_socket", lambda name: self.sockets.get(name, ""))
        for module in ("show", "cli.modes"):
            patch.setattr(f"lcxl_anim.{module}.Timer", self)
        patch.setattr("lcxl_anim.engine.engine.Engine.start", lambda engine: self._start(engine))
        patch.setattr(Show, "wait", lambda show, seconds: self.run(seconds))
        return self

    # These stand in for the `Timer` class.

    def __call__(self):
        return self

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds

    def wall(self):
        return self.time + self.slept

    # These stand in for the binding's module.

    def get_compiled_api(self):
        return [self.api, *self.more_apis]

    def MidiIn(self, api, name, queue_size):
        return Client(self, api, "input", queue_size)

    def MidiOut(self, api, name):
        return Client(self, api, "output")

    # Tests call these.

    def plug(self, id=None, name=None, number=20):
        """Plug in a controller by its model's id, or other gear by its port's name. `number` is the ALSA client's."""
        if name is None:
            name = f"{PORT_NAMES[id]} {number}:0"
        gear = Gear(self, name, _make_emulator(MODELS.get(id)))
        self.plugged.append(gear)
        return gear

    def unplug(self, gear):
        self.plugged.remove(gear)
        gear.unplugged_at = self.time

    def replug(self, gear):
        """Unplug and replug so quickly that no scan notices. Return the gear as it is after its restart."""
        model = gear.emulator.model if gear.emulator else None
        restarted = Gear(self, gear.name, _make_emulator(model))
        self.plugged[self.plugged.index(gear)] = restarted
        if self.__name__ == "supriya_midi":  # This binding subscribes again by itself.
            for client in self.clients:
                if client.gear is gear:
                    client.connect(restarted)
        return restarted

    def run(self, seconds):
        """Advance the time, and run each engine's steps as they fall due."""
        end = self.time + seconds
        while self._wake_times:
            engine, step = min(self._wake_times, key=self._wake_times.get)
            wake_time = self._wake_times[engine, step]
            if wake_time > end:
                break
            self.time = max(self.time, wake_time)
            if engine.is_closed:
                del self._wake_times[engine, step]
            elif self.api == COREMIDI and step == engine.step_ports:
                # With CoreMIDI it matters which thread lists the ports.
                with ThreadPoolExecutor(1) as another_thread:
                    self._wake_times[engine, step] = another_thread.submit(step, self.time).result()
            else:
                self._run_step(engine, step)
        self.time = max(self.time, end)
        while self._delayed_jobs and self._delayed_jobs[0][0] <= self.time:
            _, job = self._delayed_jobs.pop(0)
            job()

    def run_to(self, show, beat):
        assert show.transport.running, "a stopped clock would never get there"
        self.run(show._engine.clock.time_at(beat) - self.time)

    def work(self, seconds):
        """Take time in a sketch. Unlike `sleep`, this lets the thread for notes run meanwhile, as real drawing does."""
        end = self.time + seconds
        for engine, step in list(self._wake_times):
            if step != engine.steps.get("notes") or engine.is_closed:
                continue
            while self._wake_times[engine, step] <= end:
                self.time = max(self.time, self._wake_times[engine, step])
                self._run_step(engine, step)
        self.time = end

    def send_pulses(self, gear, count, bpm=120):
        """Have some gear send MIDI clock pulses, and run the world between them."""
        for _ in range(count):
            gear.say(b"\xf8")
            self.run(2.5 / bpm)  # There are 24 pulses to a beat.

    def _run_step(self, engine, step):
        wake_time = step(self.time)
        self._wake_times[engine, step] = max(wake_time, self.time + MIN_STEP)

    def _call_later(self, seconds, job):
        self._delayed_jobs.append((self.time + seconds, job))

    def _get_plug_id(self, name):
        if not self.has_plug_ids:
            return None
        return next((id(gear) for gear in self.plugged if gear.name == name), None)

    def _start(self, engine):
        steps = [step for name, step in engine.steps.items() if name != "guard"]
        self._wake_times |= {(engine, step): self.time for step in steps}


def _make_emulator(model):
    return get_family(model).emulator(model) if model else None


def on(*systems):
    """Return a decorator that runs a test on each of the named systems, or on all of them if none is named."""
    return pytest.mark.parametrize("world", systems or SYSTEMS, indirect=True)
