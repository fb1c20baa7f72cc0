"""Loading RtMidi, through whichever Python binding is installed."""

import ctypes
import importlib
import sys
from contextlib import suppress
from typing import Any

PACKAGES = {"rtmidi": "python-rtmidi", "supriya_midi": "supriya-midi"}  # By module, with the preferred one first.
API_NAMES = {1: "CoreMIDI", 2: "ALSA", 3: "JACK", 4: "Windows"}  # By RtMidi's number for each API.
import_errors: dict[str, ImportError] = {}  # By module.


def load() -> Any:
    """Return the binding's module, or None. Without one there are no ports, but everything else works."""
    if sys.platform == "linux":
        # The wheels bundle a libjack that the system's server may refuse. The system's own is used if it loads first.
        with suppress(OSError):
            ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    for name in PACKAGES:
        try:
            return importlib.import_module(name)
        except ImportError as error:
            import_errors[name] = error
    return None


def get_apis(module: Any) -> dict[str, Any]:
    """Return the APIs that a binding was compiled with, by name."""
    get_compiled = module.get_compiled_apis if hasattr(module, "get_compiled_apis") else module.get_compiled_api
    return {API_NAMES[int(api)]: api for api in get_compiled() if int(api) in API_NAMES}
