"""The computer's audio devices: its inputs, its default output, and the loopback of what it is playing."""

import ctypes
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from importlib.util import find_spec
from typing import IO, Any, NamedTuple, cast

import numpy as np

from ..runtime import process
from ..runtime.stderr import hide_native_stderr
from ..util import extras
from . import loopback
from .spectrum import HOP, Samples

DEFAULT = "default"  # The name that means the default input.
SYSTEM = "system"  # The name that means what the computer is playing.
MIN_PLUGIN_CHANNELS = 32  # ALSA's plug-ins offer at least this many channels, whatever device is behind them.
OUTPUT_LATENCY = 0.1  # The seconds of audio that the output holds, so that a busy moment in Python is not heard.
READ_POLL_INTERVAL = 0.002  # The seconds between looks at an input that has too few samples for a block.
NO_SERVER = "cannot listen to what the computer plays: that needs a sound output, and on Linux PulseAudio or PipeWire"
NO_LOOPBACK = "macOS has no way to hear what it plays: install a loopback device such as BlackHole, and give its name"

DeviceInfo = dict[str, Any]  # A device, as sounddevice describes it.
# It waits for the next block, and returns it as `(samples, channels)`. It may give up and return None.
ReadBlock = Callable[[], Samples | None]

_lock = threading.Lock()
_open_streams: set[object] = set()


class AudioInput(NamedTuple):
    """An input that has been found, and can be opened."""

    name: str
    rate: float
    open: Callable[[], AbstractContextManager[ReadBlock]]


def list_input_names() -> list[str]:
    return [device["name"] for device in _list_inputs()]


def find_input(query: str, rescan: bool = False) -> AudioInput:
    """Return the one input that `query` means: "default", "system", or a part of its name."""
    if query == SYSTEM:
        return _find_system_input()
    if rescan or not any(query == DEFAULT or query.casefold() in name.casefold() for name in list_input_names()):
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
    _rescan_devices()  # The default may have changed since an earlier show.
    output_index = sounddevice.default.device[1]
    if output_index < 0:
        raise OSError("there is no sound output")
    with (
        _use_com(),
        _register_stream(),
        sounddevice.OutputStream(rate, channels=channels, dtype="float32", latency=OUTPUT_LATENCY) as stream,
    ):
        yield stream


def _load_sounddevice() -> Any:
    try:
        with hide_native_stderr():  # The import starts PortAudio. See `_rescan_devices`.
            sounddevice = extras.load("sounddevice", "audio")
    except OSError as error:
        raise ValueError(f"no sound card can be used ({error}): install libportaudio2") from None
    # On import it has added an exit hook that ends PortAudio, which crashes any thread that is still using a stream.
    process.close_shows_first_at_exit()
    return sounddevice


@contextmanager
def _use_com() -> Iterator[None]:
    """Initialise COM for this thread on Windows, where WASAPI cannot open a stream without it."""
    if sys.platform == "win32":
        apartment_threaded = 2  # This is the mode that PortAudio itself uses.
        is_ours = ctypes.windll.ole32.CoInitializeEx(None, apartment_threaded) >= 0
        try:
            yield
        finally:
            if is_ours:  # It fails if the thread already has another mode, which serves as well.
                ctypes.windll.ole32.CoUninitialize()
    else:
        yield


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
    # sounddevice hides standard error by itself while PortAudio starts, but it would hide Python's errors too.
    with _lock, hide_native_stderr():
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
    block_size = round(HOP * rate)
    with _use_com(), _register_stream(), closing(_load_sounddevice().InputStream(rate, **options)) as stream:

        def read() -> Samples | None:
            # On macOS, a read that has to wait never returns if the input is unplugged. So read only what is there.
            if stream.read_available < block_size:
                time.sleep(READ_POLL_INTERVAL)
                return None
            block: Samples = stream.read(block_size)[0]
            return block

        stream.start()
        yield read


def _find_system_input() -> AudioInput:
    if sys.platform == "darwin":
        raise ValueError(NO_LOOPBACK)
    if not find_spec("soundcard"):
        extras.load("soundcard", "audio")  # This raises the error that says what to install.
    with _run_loopback() as (output, errors):
        name = output.readline().decode().strip()
        if not name:
            raise ValueError(f"{NO_SERVER} ({_read_last_line(errors)})")
    return AudioInput(name, loopback.RATE, _record_system)


@contextmanager
def _run_loopback() -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """Run the loopback program. Yield its standard output, and a file that collects its errors."""
    command = [sys.executable, "-P", loopback.__file__]
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors) as child,
    ):
        try:
            yield cast(IO[bytes], child.stdout), errors
        finally:
            child.kill()


@contextmanager
def _record_system() -> Iterator[ReadBlock]:
    with _run_loopback() as (output, errors):

        def read() -> Samples:
            size = 2 * 4 * loopback.BLOCK_SIZE  # There are two channels, and a float32 has four bytes.
            data = output.read(size)
            if len(data) < size:
                raise OSError(_read_last_line(errors))
            return np.frombuffer(data, np.float32).reshape(-1, 2)

        output.readline()  # Skip the device's name.
        yield read


def _read_last_line(errors: IO[bytes]) -> str:
    """Return the error with which the loopback program has ended. The lines of a traceback are indented."""
    errors.seek(0)
    lines = [line for line in errors.read().decode(errors="replace").splitlines() if line[:1].strip()]
    return lines[-1] if lines else "the output has gone"
