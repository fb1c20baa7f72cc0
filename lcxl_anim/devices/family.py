"""Protocol families, which tie models to the code that drives them."""

from collections.abc import Sequence
from typing import NamedTuple

from .device import Device
from .driver import Driver
from .emulator import Emulator
from .experiment import Experiment
from .model import Model


class Family(NamedTuple):
    """The models that share one protocol, and the three classes that implement it."""

    driver: type[Driver]
    emulator: type[Emulator]
    device: type[Device]
    models: Sequence[Model]
    experiments: Sequence[Experiment] = ()
