"""The computer's audio devices: its inputs, its default output, and the loopback of what it is playing."""

import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from importlib.util import find_spec
from typing import IO, Any, NamedTuple, cast

import numpy as np

from ..util import extras
from . import loopback
from .spectrum import HOP, Samples

DEFAULT = "default"  # The name that means the default input.
SYSTEM = "system"  # The name that means what the computer is playing.
MIN_PLUGIN_CHANNELS = 32  # ALSA's plug-ins offer at least this many channels, whatever device is behind them.
OUTPUT_LATENCY = 0.1  # The seconds of audio that the output holds, so that a busy moment in Python is not heard.
NO_SERVER = "cannot listen to what the computer plays: that needs a sound output, and on Linux PulseAudio or PipeWire"
NO_LOOPBACK = "macOS has no way to hear what it plays: install a loopback device such as BlackHole, and give its name"

DeviceInfo = dict[str, Any]  # A device, as sounddevice describes it.
ReadBlock = Callable[[], Samples]  # It waits for the next block, and returns it as `(samples, channels)`.

_lock = threading.Lock()
_open_streams: set[object] = set()


class AudioInput(NamedTuple):
    """An input that has been found, and can be opened."""

    name: str
    rate: float
    open: Callable[[], AbstractContextManager[ReadBlock]]


def list_input_names() -> list[str]:
    return [device["name"] for device in _list_inputs()]


def find_input(query: str, is_lost: bool = False) -> AudioInput:
    """Return the one input that `query` means: "default", "system", or a part of its name."""
    if query == SYSTEM:
        return _find_system_input()
    if is_lost or not any(query == DEFAULT or query.casefold() in name.casefold() for name in list_input_names()):
        _rescan_devices()
    devices = _list_inputs()
    matches = _match_devices(query, devices)
    if len(matches) > 1:
        names = ", ".join(repr(device["name"]) for device in matches)
        raise ValueError(f"{query!r} matches several sound inputs: {names}")
    if not matches:
        unique_names = dict.fromkeys([*(device["name"] for device in devices), SYSTEM])
        choices = ", ".join(map(repr, unique_names))
        raise ValueError(f"no sound input matches {query!r}; the choices are {choices}, or a sound file")
    device = matches[0]
    return AudioInput(device["name"], device["default_samplerate"], partial(_record_device, device))


@contextmanager
def open_output(rate: int, channels: int) -> Iterator[Any]:
    """Open the default output, as a stream that has `write` and `latency`."""
    sounddevice = _load_sounddevice()
    output_index = sounddevice.default.device[1]
    if output_index < 0:
        raise OSError("there is no sound output")
    with (
        _register_stream(),
        sounddevice.OutputStream(rate, channels=channels, dtype="float32", latency=OUTPUT_LATENCY) as stream,
    ):
        yield stream


def _load_sounddevice() -> Any:
    try:
        return extras.load("sounddevice", "audio")
    except OSError as error:
        raise ValueError(f"no sound card can be used ({error}): install libportaudio2") from None


def _list_inputs() -> list[DeviceInfo]:
    """Return the inputs. Windows lists each under several host APIs: take WASAPI, which does not cut names short."""
    sounddevice = _load_sounddevice()
    with _lock:
        devices = [device for device in sounddevice.query_devices() if device["max_input_channels"]]
        wasapi = [index for index, api in enumerate(sounddevice.query_hostapis()) if "WASAPI" in api["name"]]
    return [device for device in devices if device["hostapi"] in wasapi] or devices


def _match_devices(query: str, devices: list[DeviceInfo]) -> list[DeviceInfo]:
    """Return the default input, or the first with exactly this name, or else all whose names contain it."""
    if query == DEFAULT:
        defaults = [api["default_input_device"] for api in _load_sounddevice().query_hostapis()]
        return [device for device in devices if device["index"] in defaults][:1]
    wanted = query.casefold()
    exact = [device for device in devices if device["name"].casefold() == wanted]
    return exact[:1] or [device for device in devices if wanted in device["name"].casefold()]


def _rescan_devices() -> None:
    """Restart PortAudio, which looks for devices only as it starts. That ends every stream, even a user's own."""
    sounddevice = _load_sounddevice()
    with _lock:
        if not _open_streams:
            sounddevice._terminate()  # noqa: SLF001
            sounddevice._initialize()  # noqa: SLF001


@contextmanager
def _register_stream() -> Iterator[None]:
    """Prevent a rescan while a stream is open."""
    token = object()
    with _lock:
        _open_streams.add(token)
    try:
        yield
    finally:
        _open_streams.discard(token)


@contextmanager
def _record_device(device: DeviceInfo) -> Iterator[ReadBlock]:
    rate = device["default_samplerate"]
    channels = device["max_input_channels"]
    if channels >= MIN_PLUGIN_CHANNELS:
        channels = 2
    options = {"device": device["index"], "channels": channels, "dtype": "float32", "latency": 3 * HOP}
    with _register_stream(), _load_sounddevice().InputStream(rate, **options) as stream:
        yield lambda: stream.read(round(HOP * rate))[0]


def _find_system_input() -> AudioInput:
    if sys.platform == "darwin":
        raise ValueError(NO_LOOPBACK)
    if not find_spec("soundcard"):
        extras.load("soundcard", "audio")  # This raises the error that says what to install.
    with _run_loopback() as stream:
        name = stream.readline().decode().strip()
    if not name:
        raise ValueError(NO_SERVER)
    return AudioInput(name, loopback.RATE, _record_system)


@contextmanager
def _run_loopback() -> Iterator[IO[bytes]]:
    """Run the loopback program, and yield its standard output."""
    command = [sys.executable, "-P", loopback.__file__]
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        try:
            yield cast(IO[bytes], child.stdout)
        finally:
            child.kill()


@contextmanager
def _record_system() -> Iterator[ReadBlock]:
    with _run_loopback() as stream:

        def read() -> Samples:
            data = stream.read(4 * loopback.BLOCK_SIZE)  # A float32 has four bytes.
            if not data:
                raise OSError("the output has gone")
            return np.frombuffer(data, np.float32)[:, None]

        stream.readline()  # Skip the device's name.
        yield read
