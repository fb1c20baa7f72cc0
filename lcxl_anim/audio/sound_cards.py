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
PLUG_IN = 32  # channels. ALSA's plug-ins offer at least so many, whatever is behind them
OUTPUT_LATENCY = 0.1  # seconds, so that a busy moment in Python is not heard
NO_SERVER = "what the computer plays cannot be heard: that needs an output, and on Linux PulseAudio or PipeWire"
NO_LOOPBACK = "macOS has no way to hear what it plays: install a loopback device such as BlackHole, and give its name"

_lock, _streams = threading.Lock(), set[object]()


class AudioInput(NamedTuple):
    name: str
    rate: float
    open: Callable[[], AbstractContextManager[Callable[[], Samples]]]  # gives a way to wait for (samples, channels)


def input_names() -> list[str]:
    return [device["name"] for device in _inputs()]


def _look_again() -> None:
    """PortAudio looks for devices only as it starts, and stopping it ends every stream, a user's own too."""
    sounddevice = _sounddevice()
    with _lock:
        if not _streams:
            sounddevice._terminate()  # noqa: SLF001
            sounddevice._initialize()  # noqa: SLF001


def find_input(text: str, is_lost: bool = False) -> AudioInput:
    if text == SYSTEM:
        return _what_it_plays()
    if is_lost or not any(text == DEFAULT or text.casefold() in name.casefold() for name in input_names()):
        _look_again()
    devices = _inputs()
    matches = [device for device in devices if device["name"].casefold() == text.casefold()][:1]
    if text == DEFAULT:
        defaults = [api["default_input_device"] for api in _sounddevice().query_hostapis()]
        matches = [device for device in devices if device["index"] in defaults][:1]
    else:
        matches = matches or [device for device in devices if text.casefold() in device["name"].casefold()]
    if len(matches) > 1:
        raise ValueError(f"{text!r} matches several sound inputs: {', '.join(repr(each['name']) for each in matches)}")
    if not matches:
        choices = ", ".join(map(repr, dict.fromkeys([*(each["name"] for each in devices), SYSTEM])))
        raise ValueError(f"no sound input matches {text!r}; the choices are {choices}, or a sound file")
    return AudioInput(matches[0]["name"], matches[0]["default_samplerate"], partial(_recording, matches[0]))


@contextmanager
def output(rate: int, channels: int) -> Iterator[Any]:
    """The default output, as a stream with `write` and `latency`."""
    sounddevice = _sounddevice()
    if sounddevice.default.device[1] < 0:
        raise OSError("there is no sound output")
    with (
        _in_use(),
        sounddevice.OutputStream(rate, channels=channels, dtype="float32", latency=OUTPUT_LATENCY) as stream,
    ):
        yield stream


def _sounddevice() -> Any:
    try:
        return extras.load("sounddevice", "audio")
    except OSError as error:
        raise ValueError(f"no sound card can be used ({error}): install libportaudio2") from None


def _inputs() -> list[dict[str, Any]]:
    """Windows lists each under several systems, so one system has the say: WASAPI, whose names are whole."""
    sounddevice = _sounddevice()
    with _lock:
        devices = [device for device in sounddevice.query_devices() if device["max_input_channels"]]
        wasapi = [index for index, api in enumerate(sounddevice.query_hostapis()) if "WASAPI" in api["name"]]
    return [device for device in devices if device["hostapi"] in wasapi] or devices


@contextmanager
def _in_use() -> Iterator[None]:
    with _lock:
        _streams.add(stream := object())
    try:
        yield
    finally:
        _streams.discard(stream)


@contextmanager
def _recording(device: dict[str, Any]) -> Iterator[Callable[[], Samples]]:
    rate, channels = device["default_samplerate"], device["max_input_channels"]
    options = {"device": device["index"], "channels": channels if channels < PLUG_IN else 2, "dtype": "float32"}
    with _in_use(), _sounddevice().InputStream(rate, latency=3 * HOP, **options) as stream:
        yield lambda: stream.read(round(HOP * rate))[0]


def _what_it_plays() -> AudioInput:
    if sys.platform == "darwin":
        raise ValueError(NO_LOOPBACK)
    if not find_spec("soundcard"):
        extras.load("soundcard", "audio")  # for its error alone
    with _loopback() as stream:
        if not (name := stream.readline().decode().strip()):
            raise ValueError(NO_SERVER)
    return AudioInput(name, loopback.RATE, _monitoring)


@contextmanager
def _loopback() -> Iterator[IO[bytes]]:
    command = [sys.executable, "-P", loopback.__file__]
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        try:
            yield cast(IO[bytes], child.stdout)
        finally:
            child.kill()


@contextmanager
def _monitoring() -> Iterator[Callable[[], Samples]]:
    def read() -> Samples:
        if not (data := stream.read(4 * loopback.BLOCK)):
            raise OSError("the output has gone")
        return np.frombuffer(data, np.float32)[:, None]

    with _loopback() as stream:
        stream.readline()
        yield read
