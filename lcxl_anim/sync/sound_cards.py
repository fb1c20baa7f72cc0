"""The machine's sound inputs and its default output, through sounddevice; and through soundcard, what it plays."""

import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, NamedTuple

from .. import extras
from ..audio.spectrum import HOP, Samples

DEFAULT, SYSTEM = "default", "system"
SYSTEM_RATE = 48_000
PLUG_IN = 32  # channels. ALSA's plug-ins offer at least so many, whatever is behind them
OUTPUT_LATENCY = 0.1  # seconds, so that a busy moment in Python is not heard
NO_LOOPBACK = "macOS has no way to hear what it plays: install a loopback device such as BlackHole, and give its name"

_lock, _streams = threading.Lock(), set[object]()


class SoundInput(NamedTuple):
    name: str
    rate: float
    open: Callable[[], AbstractContextManager[Callable[[], Samples]]]  # gives a way to wait for (samples, channels)


def input_names() -> list[str]:
    return [device["name"] for device in _inputs()]


def find_input(text: str) -> SoundInput:
    if text == SYSTEM:
        return _what_it_plays()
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
    return SoundInput(matches[0]["name"], matches[0]["default_samplerate"], partial(_recording, matches[0]))


@contextmanager
def output(rate: int, channels: int) -> Iterator[Any]:
    """The default output, as a stream with `write` and `latency`."""
    sounddevice = _sounddevice()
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
        if not _streams:  # PortAudio looks for devices only as it starts, and stopping it ends every stream
            sounddevice._terminate()  # noqa: SLF001
            sounddevice._initialize()  # noqa: SLF001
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


def _what_it_plays() -> SoundInput:
    if sys.platform == "darwin":
        raise ValueError(NO_LOOPBACK)
    try:
        soundcard = extras.load("soundcard", "audio")
        speaker = soundcard.default_speaker().id
        own = (speaker, f"{speaker}.monitor")
        monitor = next(each for each in soundcard.all_microphones(include_loopback=True) if each.id in own)
    except ValueError:
        raise
    except Exception:  # with no server, even its import fails, in several ways
        raise ValueError(
            "what the computer plays cannot be heard: that needs an output, and on Linux PulseAudio or PipeWire"
        ) from None
    return SoundInput(monitor.name, SYSTEM_RATE, partial(_monitoring, monitor))


@contextmanager
def _monitoring(monitor: Any) -> Iterator[Callable[[], Samples]]:
    warnings.filterwarnings("ignore", module="soundcard")  # on Windows it warns of every pause in the sound
    with monitor.recorder(SYSTEM_RATE, blocksize=round(2 * HOP * SYSTEM_RATE)) as recorder:
        yield partial(recorder.record, round(HOP * SYSTEM_RATE))
