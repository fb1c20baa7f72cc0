"""RtMidi, through whichever binding is installed."""

import ctypes
import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

PACKAGES = {"rtmidi": "python-rtmidi", "supriya_midi": "supriya-midi"}  # by module, the preferred one first
import_errors: dict[str, ImportError] = {}
API_NAMES = {1: "CoreMIDI", 2: "ALSA", 3: "JACK", 4: "Windows"}  # RtMidi's numbers


def load() -> Any:
    """The binding's module, or None. With none there are no ports, and all else works."""
    if sys.platform == "linux":
        # The wheels bundle a libjack that the system's server may refuse. Loaded first, the system's own is used.
        with suppress(OSError):
            ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    for name in PACKAGES:
        try:
            return importlib.import_module(name)
        except ImportError as error:
            import_errors[name] = error
    return None


def apis(module: Any) -> dict[str, Any]:
    compiled = module.get_compiled_apis if hasattr(module, "get_compiled_apis") else module.get_compiled_api
    return {API_NAMES[int(api)]: api for api in compiled() if int(api) in API_NAMES}


@contextmanager
def quietly() -> Iterator[None]:
    """Hide what the C libraries of ALSA and JACK print to standard error. Only the MIDI thread does this."""
    with ExitStack() as undo:
        with suppress(OSError):  # a windowed program has no standard error
            saved = os.dup(2)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, 2)
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), 2)
        yield
