"""The list of all models, and the rules for recognising their MIDI ports."""

import re
from typing import NamedTuple

from ..midi.ports import Port
from ..util import validate
from .family import Family
from .identity import Identity
from .model import Model
from .redgreen import models as redgreen
from .rgb import models as rgb
from .strip.model import PROTOCOLS, StripModel, is_strip_id, parse_strip_id
from .surface import MAX_DEVICES
from .xl3 import models as xl3

FAMILIES = (xl3.FAMILY, *redgreen.FAMILIES, rgb.FAMILY)
MODELS = {model.id: model for family in FAMILIES for model in family.models}
DEFAULT_MODEL = MODELS["lcxl3"]

# The numbers in a port's name that tell two units of one model apart.
_UNIT_NUMBER_PATTERNS = (
    r"(\d+)- ",  # The prefix that Windows adds.
    r"LC(?:XL)?3 (\d)",  # The Device ID setting of an XL 3 or LC 3.
    r" (\d+):\d+$",  # ALSA's client number.
)


class Unit(NamedTuple):
    """One controller that is plugged in."""

    model: Model
    input: Port
    output: Port

    @property
    def address(self) -> tuple[object, ...]:
        """What tells it from other controllers when it is plugged in again.

        ALSA numbers ports in the order of plugging in, but reveals the USB socket. Other systems give only a name.
        """
        port = self.input
        return (self.model, port.socket) if port.socket else (self.model, port.name, port.nth)


def get_model(id: str) -> Model:
    if is_strip_id(id):
        return parse_strip_id(id)
    return MODELS[validate.choice("device", id, MODELS)]


def get_numbered_model(id: str) -> tuple[Model, int | None]:
    """Return the model of an id, and the number after its colon if it is like "launchpad-x:2"."""
    if is_strip_id(id):
        return get_model(id), None
    model_id, colon, digits = id.partition(":")
    if colon and model_id.lower() in PROTOCOLS:
        raise ValueError(f"in {id!r}, the colon must be followed by //, as in {PROTOCOLS[model_id.lower()].example}")
    if "." in model_id or "/" in id:  # No model's id has these, but a host and a size do.
        raise ValueError(f"{id!r} is not a controller, and a strip needs a protocol, as in {PROTOCOLS['ddp'].example}")
    model = get_model(model_id)
    if colon and not (digits.isdecimal() and 1 <= int(digits) <= MAX_DEVICES):
        raise ValueError(f"in {id!r}, the colon must be followed by a controller's number, as in {model_id}:2")
    return model, int(digits) if colon else None


def get_family(model: Model) -> Family:
    if isinstance(model, StripModel):
        from .strip import family as strips  # A show that has no strip starts sooner without these drivers.

        return strips.FAMILIES[model.protocol]
    return next(family for family in FAMILIES if model in family.models)


def find_model_by_identity(identity: Identity) -> Model | None:
    return next((model for model in MODELS.values() if identity.family in model.identities), None)


def find_model_by_port(port_name: str) -> Model | None:
    return next((model for model in MODELS.values() if re.search(model.name_pattern, port_name, re.I)), None)


def is_show_port(port_name: str) -> bool:
    """Return whether this is the port that a show uses, out of the several that a controller may have."""
    model = find_model_by_port(port_name)
    return bool(model and re.search(model.port_pattern, port_name, re.I))


def find_units(inputs: list[Port], outputs: list[Port], port_pattern: str | None = None) -> list[Unit]:
    """Pair the input and output ports of each controller.

    Give `port_pattern` to find some other port than the one that a show uses.
    """
    apis = dict.fromkeys(port.api for port in inputs)
    units: list[Unit] = []
    for model in MODELS.values():
        pattern = port_pattern or model.port_pattern
        for api in apis:
            model_inputs = _select_ports(inputs, model, api, pattern)
            model_outputs = _select_ports(outputs, model, api, pattern)
            if model_inputs and model_outputs:
                # The two ports of a unit may have different names, but the units come in the same order.
                units += [Unit(model, *pair) for pair in zip(model_inputs, model_outputs, strict=False)]
                break  # JACK may list ALSA's devices a second time.
    return units


def number_units(units: list[Unit], model: Model) -> dict[int, Unit]:
    """Return the controllers of one model by their numbers, which are what "launchpad-x:2" refers to."""
    of_model = [unit for unit in units if unit.model is model]
    return dict(enumerate(sorted(of_model, key=lambda unit: _get_rank(unit.input)), 1))


def _get_rank(port: Port) -> tuple[str, list[int], list[str]]:
    """Return what a controller is numbered by. A name is split, so that "MK2:in" comes before "MK2 2:in"."""
    return port.socket, _get_unit_numbers(port), port.name.split(":")


def _select_ports(ports: list[Port], model: Model, api: str, pattern: str) -> list[Port]:
    """Return a model's ports on one API whose names match a pattern, sorted by unit."""
    of_model = [port for port in ports if port.api == api and find_model_by_port(port.name) is model]
    matching = [port for port in of_model if re.search(pattern, port.name, re.I)]
    return sorted(matching, key=_get_unit_numbers)


def _get_unit_numbers(port: Port) -> list[int]:
    matches = (re.search(pattern, port.name) for pattern in _UNIT_NUMBER_PATTERNS)
    return [int(match[1]) if match else 0 for match in matches]
