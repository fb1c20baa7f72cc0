"""Making one sketch that draws what all of a show's layers draw, without the code that has failed."""

from collections.abc import Sequence
from typing import NamedTuple

from ...compose.stack import stack
from ...engine.device_slot import DeviceSlot
from ...frame.frame import Sketch
from ...playback.layers import Layer
from ...playback.parts import PartVersion
from ...playback.redefine import Converter
from ...playback.references import is_user_function
from ...playback.typos import find_typos


class WorkingLayer(NamedTuple):
    """A layer as it should be saved."""

    name: str
    sketch: Sketch
    model: str | None  # The id of the one model that shows it, if it is given to one controller.


class WorkingSet:
    """The layers of a show, with each part that has failed replaced by the version that plays in its place."""

    def __init__(self, layers: Sequence[Layer], slots: Sequence[DeviceSlot], is_wall: bool) -> None:
        self.remarks: list[str] = []  # What the user should know about the difference from the live show.
        self.layers: list[WorkingLayer] = []
        models = [slot.model.id for slot in slots]
        for layer in layers:
            version = next((each for each in reversed(layer.versions) if each.has_started), layer.versions[-1])
            if version is not layer.versions[-1]:
                self.remarks.append(f"The newest version of {layer.name} has not started yet, so it is left out.")
            if layer.is_hidden:
                self.remarks.append(f"{layer.name} is hidden, so it is left out.")
                continue
            sketch = self._get_working(layer, version.parts[0]) if version.parts else version.sketch
            model = None if version.device is None or len(slots) == 1 else models[version.device]
            if model and (is_wall or models.count(model) > 1):
                self.remarks.append(f"{layer.name} is given to one controller, but in the file it plays on them all.")
                model = None
            if sketch:
                self.layers.append(WorkingLayer(layer.name, sketch, model))

    def _get_working(self, layer: Layer, part: PartVersion) -> Sketch | None:
        """Return the code that plays for a part, or None if it has never worked."""
        if _is_broken(part):
            earlier = [*layer.get_candidates(part)[1:], *layer.get_untried(part)]
            fallback = next((each for each in earlier if not each.is_known_to_fail), None)
            if fallback:
                self.remarks.append(f"The newest version of {part.label} does not work, so an earlier one is saved.")
                return self._get_working(layer, fallback)
            if part.is_known_to_fail and not part.has_worked:
                self.remarks.append(f"{part.label} has never worked, so it is left out.")
                return None
        converter = Converter()
        frozen = part.layer_version.frozen
        converter.results = {key: pair for key, pair in frozen.items() if is_user_function(pair[0])}
        for child in part.children.values():
            # An empty stack holds the place of a part that is left out, so that the other scenes keep their pads.
            working = self._get_working(layer, child) or stack(name=child.name)
            converter.results[id(child.declared)] = child.declared, working
        sketch: Sketch = converter.convert(part.declared)
        return sketch


def _is_broken(part: PartVersion) -> bool:
    """Return whether a part has failed, or has not run yet and is sure to fail."""
    return part.is_known_to_fail or (part.is_function and not part.has_worked and any(find_typos(part.core)))
