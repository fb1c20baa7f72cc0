"""The machine's sound inputs and its default output, through sounddevice; and what it plays."""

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

DEFAULT, SYSTEM = "default", "system"
MIN_PLUGIN_CHANNELS = 32  # channels. ALSA's plug-ins offer at least so many, whatever is behind them
OUTPUT_LATENCY = 0.1  # seconds, so that a busy moment in Python is not heard
NO_SERVER = "what the computer plays cannot be heard: that needs an output, and on Linux PulseAudio or PipeWire"
NO_LOOPBACK = "macOS has no way to hear what it plays: install a loopback device such as BlackHole, and give its name"

_lock, _streams = threading.Lock(), set[object]()


class AudioInput(NamedTuple):
    name: str
    rate: float
    open: Callable[[], AbstractContextManager[Callable[[], Samples]]]  # gives a way to wait for (samples, channels)


def input_names() -> list[str]:
    return [device["name"] for device in _list_inputs()]


def _rescan_devices() -> None:
    """PortAudio looks for devices only as it starts, and stopping it ends every stream, a user's own too."""
    sounddevice = _load_sounddevice()
    with _lock:
        if not _streams:
            sounddevice._terminate()  # noqa: SLF001
            sounddevice._initialize()  # noqa: SLF001


def find_input(text: str, is_lost: bool = False) -> AudioInput:
    if text == SYSTEM:
        return _find_system_input()
    if is_lost or not any(text == DEFAULT or text.casefold() in name.casefold() for name in input_names()):
        _rescan_devices()
    devices = _list_inputs()
    matches = [device for device in devices if device["name"].casefold() == text.casefold()][:1]
    if text == DEFAULT:
        defaults = [api["default_input_device"] for api in _load_sounddevice().query_hostapis()]
        matches = [device for device in devices if device["index"] in defaults][:1]
    else:
        matches = matches or [device for device in devices if text.casefold() in device["name"].casefold()]
    if len(matches) > 1:
        raise ValueError(f"{text!r} matches several sound inputs: {', '.join(repr(each['name']) for each in matches)}")
    if not matches:
        choices = ", ".join(map(repr, dict.fromkeys([*(each["name"] for each in devices), SYSTEM])))
        raise ValueError(f"no sound input matches {text!r}; the choices are {choices}, or a sound file")
    return AudioInput(matches[0]["name"], matches[0]["default_samplerate"], partial(_record_device, matches[0]))


@contextmanager
def open_output(rate: int, channels: int) -> Iterator[Any]:
    """The default output, as a stream with `write` and `latency`."""
    sounddevice = _load_sounddevice()
    if sounddevice.default.device[1] < 0:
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


def _list_inputs() -> list[dict[str, Any]]:
    """Windows lists each under several systems, so one system has the say: WASAPI, whose names are whole."""
    sounddevice = _load_sounddevice()
    with _lock:
        devices = [device for device in sounddevice.query_devices() if device["max_input_channels"]]
        wasapi = [index for index, api in enumerate(sounddevice.query_hostapis()) if "WASAPI" in api["name"]]
    return [device for device in devices if device["hostapi"] in wasapi] or devices


@contextmanager
def _register_stream() -> Iterator[None]:
    with _lock:
        _streams.add(stream := object())
    try:
        yield
    finally:
        _streams.discard(stream)


@contextmanager
def _record_device(device: dict[str, Any]) -> Iterator[Callable[[], Samples]]:
    rate, channels = device["default_samplerate"], device["max_input_channels"]
    options = {
        "device": device["index"],
        "channels": channels if channels < MIN_PLUGIN_CHANNELS else 2,
        "dtype": "float32",
    }
    with _register_stream(), _load_sounddevice().InputStream(rate, latency=3 * HOP, **options) as stream:
        yield lambda: stream.read(round(HOP * rate))[0]


def _find_system_input() -> AudioInput:
    if sys.platform == "darwin":
        raise ValueError(NO_LOOPBACK)
    if not find_spec("soundcard"):
        extras.load("soundcard", "audio")  # for its error alone
    with _run_loopback() as stream:
        if not (name := stream.readline().decode().strip()):
            raise ValueError(NO_SERVER)
    return AudioInput(name, loopback.RATE, _record_system)


@contextmanager
def _run_loopback() -> Iterator[IO[bytes]]:
    command = [sys.executable, "-P", loopback.__file__]
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        try:
            yield cast(IO[bytes], child.stdout)
        finally:
            child.kill()


@contextmanager
def _record_system() -> Iterator[Callable[[], Samples]]:
    def read() -> Samples:
        if not (data := stream.read(4 * loopback.BLOCK_SIZE)):
            raise OSError("the output has gone")
        return np.frombuffer(data, np.float32)[:, None]

    with _run_loopback() as stream:
        stream.readline()
        yield read
