"""The family of each of the strips' protocols."""

from typing import Any, NoReturn

from ..device import Device
from ..driver import Driver
from ..family import Family
from .driver import ArtNetDriver, DdpDriver, SacnDriver
from .emulator import StripEmulator


class Strip(Device):
    """An LED strip, a matrix or some lamps. It shows frames, and has no commands of its own."""

    def send(self, message: Any) -> NoReturn:
        """Raise ValueError, because a strip does not take MIDI."""
        raise ValueError(f"the {self._model.name} does not take MIDI")


_DRIVERS: dict[str, type[Driver]] = {"ddp": DdpDriver, "sacn": SacnDriver, "artnet": ArtNetDriver}
FAMILIES = {protocol: Family(driver, StripEmulator, Strip, models=()) for protocol, driver in _DRIVERS.items()}
