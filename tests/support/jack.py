"""Real MIDI ports with no hardware: a JACK server on its dummy driver, and stand-in devices on it."""

import math
import os
import subprocess
import threading
import time
from collections import deque
from contextlib import contextmanager
from unittest import mock

from lcxl_anim.devices.catalog import MODELS, get_family
from lcxl_anim.midi.binding import get_apis, load

from .helpers import wait_until
from .world import PORT_NAMES

TOOLS = ("jackd", "jack_wait", "jack_lsp", "jack_midi_clock", "jack_transport")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@contextmanager
def running(*command, **options):
    """Start a process, and stop it when the block ends."""
    process = subprocess.Popen([str(word) for word in command], **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.communicate(timeout=20)
        finally:
            process.kill()


@contextmanager
def server(is_slow=False, period=128):
    """Run a private JACK server. `period` is in samples. `is_slow` suits a slow machine, such as the ALSA guest."""
    name = f"lcxl-{os.getpid()}"
    sync_options = ["--sync", "--timeout", 30]
    if is_slow:
        sync_options = []
        period = 4096
    options = ["--no-realtime", *sync_options, "-d", "dummy", "-r", 48000, "-p", period]
    with (
        mock.patch.dict(os.environ, JACK_DEFAULT_SERVER=name, JACK_NO_AUDIO_RESERVATION="1"),
        running("jackd", "-n", name, *options, **QUIET),
    ):
        subprocess.run(["jack_wait", "--wait", "--timeout", "20"], check=True, **QUIET)
        yield


@contextmanager
def midi_clock(bpm, *targets):
    """Run the third-party jack_midi_clock, and yield a function that sends commands to JACK's transport."""

    def transport(command):
        subprocess.run(["jack_transport"], input=f"{command}\n".encode(), check=True, **QUIET)

    transport("stop\nlocate 0")
    with running("jack_midi_clock", "-b", bpm, "-B", *targets, **QUIET):
        wait_until(lambda: b"jack_midi_clock" in subprocess.run(["jack_lsp"], capture_output=True).stdout)
        yield transport
        transport("stop")


class StandIn:
    """A device behind real JACK ports. Given a model's id, it is an emulator with the real device's port names."""

    def __init__(self, id=None, name=None, emulator=None):
        binding = load()
        model = MODELS.get(id)
        client, port = (name or PORT_NAMES[id]).split(":")
        self.emulator = emulator or (model and get_family(model).emulator(model))
        self._input = binding.MidiIn(get_apis(binding)["JACK"], client, 8192)
        self._output = binding.MidiOut(get_apis(binding)["JACK"], client)
        self._input.ignore_types(False, False, False)
        for handle in (self._input, self._output):
            handle.open_virtual_port(port)
        self.name = f"{client}:{port}"
        self._log = deque()
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._driver_time = 0.0  # The sum of the gaps between messages that the driver has reported.
        self._offset = math.inf  # The best estimate of how far `perf_counter` is ahead of the driver's time.
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def send(self, *messages):
        """Send messages to the computer. Each is either bytes or a string of hex."""
        with self._lock:
            for message in messages:
                self._output.send_message(bytes.fromhex(message) if isinstance(message, str) else message)

    @property
    def leds(self):
        with self._lock:
            return self.emulator.leds

    def received(self):
        """Return the time and the bytes of each message so far. The times come from the driver's timestamps."""
        with self._lock:
            return [(stamp + self._offset, message) for stamp, message in self._log]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._stopping.set()
        self._thread.join()
        for handle in (self._input, self._output):
            handle.close_port()
            handle.delete()

    def _run(self):
        while not self._stopping.wait(0.001 if self.emulator else 0.013):
            with self._lock:
                pieces = list(iter(self._input.get_message, None))
                now = time.perf_counter()
                messages = [bytes(data) for data, _ in pieces]
                for message, (_, gap) in zip(messages, pieces, strict=True):
                    self._driver_time += gap
                    self._offset = min(self._offset, now - self._driver_time)
                    self._log.append((self._driver_time, message))
                if not self.emulator:
                    continue
                self.emulator.feed(messages, now)
                replies = self.emulator.advance(now)
            self.send(*replies)
