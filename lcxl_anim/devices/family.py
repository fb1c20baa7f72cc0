"""A family is the models that speak one protocol, and the three classes that speak it for them."""

from collections.abc import Sequence
from typing import NamedTuple

from .device import Device
from .driver import Driver
from .emulator import Emulator
from .experiment import Experiment
from .model import Model


class Family(NamedTuple):
    driver: type[Driver]
    emulator: type[Emulator]
    device: type[Device]
    models: Sequence[Model]
    experiments: Sequence[Experiment] = ()
