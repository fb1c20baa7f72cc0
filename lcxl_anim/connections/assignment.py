"""Deciding which of the controllers that are plugged in belongs in which of a show's slots."""

from collections.abc import Sequence

from ..devices.catalog import Unit, number_units
from ..devices.model import Model


class Assignment:
    """Remembers each slot's controller, so that a wall keeps its order in whatever order it is plugged in again."""

    def __init__(self, models: Sequence[Model | None], numbers: Sequence[int | None]) -> None:
        """Both lists have an item for each slot. A number chooses among twins, as the 2 in "launchpad-x:2" does."""
        self._models = models
        self._numbers = {index: number for index, number in enumerate(numbers) if number}  # Those not yet applied.
        self._addresses: dict[int, object] = {}  # By device index.

    def apply_numbers(self, units: list[Unit]) -> dict[int, Unit]:
        """Find the controller for each slot whose id has a number, and return those controllers by device index.

        A controller's number depends on the others of its model. So this waits until enough of them are plugged in,
        and is then done only once.
        """
        assigned: dict[int, Unit] = {}
        for model in filter(None, set(self._models)):
            wanted = {index: number for index, number in self._numbers.items() if self._models[index] is model}
            numbered = number_units(units, model)
            if all(number in numbered for number in wanted.values()):
                assigned |= {index: numbered[number] for index, number in wanted.items()}
        for index, unit in assigned.items():
            del self._numbers[index]
            self.record(index, unit)
        return assigned

    def record(self, device_index: int, unit: Unit) -> None:
        others = {index: address for index, address in self._addresses.items() if address != unit.address}
        self._addresses = others | {device_index: unit.address}

    def get_choices(self, device_index: int, units: list[Unit]) -> list[Unit]:
        """Return the controllers that a slot may take: its own first, and then those that belong to no slot."""
        fitting = [unit for unit in units if self._models[device_index] in (None, unit.model)]
        own = [unit for unit in fitting if unit.address == self._addresses.get(device_index)]
        return own + [unit for unit in fitting if unit.address not in self._addresses.values()]
