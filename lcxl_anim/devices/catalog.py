"""Every model, and which ports belong to which."""

import re
from typing import NamedTuple

from ..midi.ports import Port
from ..util import validate
from .family import Family
from .identity import Identity
from .model import Model
from .redgreen import models as redgreen
from .rgb import models as rgb
from .xl3 import models as xl3

FAMILIES = (xl3.FAMILY, *redgreen.FAMILIES, rgb.FAMILY)
MODELS = {model.id: model for family in FAMILIES for model in family.models}
DEFAULT = MODELS["lcxl3"]


class Unit(NamedTuple):
    """One controller that is plugged in."""

    model: Model
    input: Port
    output: Port


def get_model(id: str) -> Model:
    return MODELS[validate.choice("device", id, MODELS)]


def get_family(model: Model) -> Family:
    return next(family for family in FAMILIES if model in family.models)


def find_model_by_identity(identity: Identity) -> Model | None:
    return next((model for model in MODELS.values() if identity.family in model.identities), None)


def find_model_by_port(port_name: str) -> Model | None:
    return next((model for model in MODELS.values() if re.search(model.name_pattern, port_name, re.I)), None)


def is_used(port_name: str) -> bool:
    """Whether this is the one of a controller's ports that a show talks to."""
    model = find_model_by_port(port_name)
    return bool(model and re.search(model.port_pattern, port_name, re.I))


def find_units(inputs: list[Port], outputs: list[Port], port_pattern: str | None = None) -> list[Unit]:
    """Pair the ports of each controller. `role` is a pattern for some other port than the one that a show uses."""

    def of(model: Model, api: str, ports: list[Port]) -> list[Port]:
        own = (port for port in ports if port.api == api and find_model_by_port(port.name) is model)
        return sorted(
            (port for port in own if re.search(port_pattern or model.port_pattern, port.name, re.I)),
            key=_get_unit_numbers,
        )

    found: list[Unit] = []
    for model in MODELS.values():
        for api in dict.fromkeys(port.api for port in inputs):
            # The two ports of a unit may have different names, but the units come in the same order.
            if pairs := list(zip(of(model, api, inputs), of(model, api, outputs), strict=False)):
                found += [Unit(model, *pair) for pair in pairs]
                break  # JACK may list ALSA's devices again
    return found


def _get_unit_numbers(port: Port) -> list[int]:
    """What tells units of one model apart: Windows' prefix, an XL 3's own id, and ALSA's client number."""
    marks = (re.search(pattern, port.name) for pattern in (r"(\d+)- ", r"LC(?:XL)?3 (\d)", r" (\d+):\d+$"))
    return [int(mark[1]) if mark else 0 for mark in marks]
