"""The part of `doctor` that reports on the MIDI library, the system's MIDI APIs and their ports."""

import re
import sys

from ...devices import catalog
from ...devices.catalog import Unit
from ...devices.xl3.protocol import CUSTOM_MODE_PORT
from ...midi import alsa, binding
from ...midi.ports import Port, Ports
from ...util.wording import make_printable
from ..lists import print_table


def report_system(ports: Ports, units: list[Unit]) -> None:
    if ports.binding is None:
        print(make_printable(f"MIDI library: none\n  - {_get_binding_advice()}"))
        return
    print(f"MIDI library: {binding.PACKAGES[ports.binding.__name__]} {ports.binding.__version__}")
    for api in ports.apis:
        print(f"{api}: works")
    for api, reason in ports.failures.items():
        print(make_printable(f"{api}: not available ({reason})\n  - {_get_api_advice(api)}"))
    found = [(direction, port) for direction in ("input", "output") for port in ports.scan(direction)]
    print("\nPorts:" if found else "\nPorts: none")
    print_table([f"  {port.api}", direction, port.name, _describe_port(port, units)] for direction, port in found)


def _get_binding_advice() -> str:
    for module, error in binding.import_errors.items():
        if not isinstance(error, ModuleNotFoundError):
            advice = "; install libasound2" if "libasound" in str(error) else ""
            return f"{binding.PACKAGES[module]} is installed, but does not load ({error}){advice}"
    package = "python-rtmidi" if sys.version_info < (3, 13) else "--pre supriya-midi"
    return f"install it with 'pip install {package}'"


def _get_api_advice(api: str) -> str:
    if api == "ALSA":
        return alsa.get_advice()
    if api == "JACK":
        return "this matters only if you use JACK: start its server first"
    return "restart the computer"


def _describe_port(port: Port, units: list[Unit]) -> str:
    model = catalog.find_model_by_port(port.name)
    if model is None:
        return "not a controller that we know"
    if any(unit.model is model and unit.input.api != port.api for unit in units):
        return f"{model.name}: listed again by a bridge, and not used"
    if catalog.is_show_port(port.name):
        return f"{model.name}: the port for shows"
    if model.surface.has_screen and re.search(CUSTOM_MODE_PORT, port.name, re.I):
        return f"{model.name}: the port for Custom Modes"
    return f"{model.name}: not used"
