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
from lcxl_anim.midi.binding import apis, load

from .helpers import wait_until
from .world import PORT_NAMES

TOOLS = ("jackd", "jack_wait", "jack_lsp", "jack_midi_clock", "jack_transport")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@contextmanager
def running(*command, **options):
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
    name = f"lcxl-{os.getpid()}"
    waiting, period = ([], 4096) if is_slow else (["--sync", "--timeout", 30], period)
    options = ["--no-realtime", *waiting, "-d", "dummy", "-r", 48000, "-p", period]
    with (
        mock.patch.dict(os.environ, JACK_DEFAULT_SERVER=name, JACK_NO_AUDIO_RESERVATION="1"),
        running("jackd", "-n", name, *options, **QUIET),
    ):
        subprocess.run(["jack_wait", "--wait", "--timeout", "20"], check=True, **QUIET)
        yield


@contextmanager
def midi_clock(bpm, *targets):
    """jack_midi_clock, which we did not write. Yields a function that works the transport."""

    def transport(command):
        subprocess.run(["jack_transport"], input=f"{command}\n".encode(), check=True, **QUIET)

    transport("stop\nlocate 0")
    with running("jack_midi_clock", "-b", bpm, "-B", *targets, **QUIET):
        wait_until(lambda: b"jack_midi_clock" in subprocess.run(["jack_lsp"], capture_output=True).stdout)
        yield transport
        transport("stop")


class StandIn:
    """An emulator behind real ports that have the real device's names."""

    def __init__(self, id=None, name=None, emulator=None):
        binding, model = load(), MODELS.get(id)
        client, port = (name or PORT_NAMES[id]).split(":")
        self.emulator = emulator or (model and get_family(model).emulator(model))
        self._input = binding.MidiIn(apis(binding)["JACK"], client, 8192)
        self._output = binding.MidiOut(apis(binding)["JACK"], client)
        self._input.ignore_types(False, False, False)
        for end in (self._input, self._output):
            end.open_virtual_port(port)
        self.name, self._log, self.lock = f"{client}:{port}", deque(), threading.Lock()
        self._stopping, self._clock, self._offset = threading.Event(), 0.0, math.inf
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def send(self, *messages):
        with self.lock:
            for message in messages:
                self._output.send_message(bytes.fromhex(message) if isinstance(message, str) else message)

    @property
    def leds(self):
        with self.lock:
            return self.emulator.leds

    def received(self):
        """Each message, with the driver's own time for it."""
        with self.lock:
            return [(stamp + self._offset, message) for stamp, message in self._log]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._stopping.set()
        self._thread.join()
        for end in (self._input, self._output):
            end.close_port()
            end.delete()

    def _run(self):
        while not self._stopping.wait(0.001 if self.emulator else 0.013):
            with self.lock:
                pieces = list(iter(self._input.get_message, None))
                now, messages = time.perf_counter(), [bytes(data) for data, _ in pieces]
                for message, (_, gap) in zip(messages, pieces, strict=True):
                    self._clock += gap
                    self._offset = min(self._offset, now - self._clock)
                    self._log.append((self._clock, message))
                if self.emulator:
                    self.emulator.feed(messages, now)
                replies = self.emulator.advance(now) if self.emulator else []
            self.send(*replies)
