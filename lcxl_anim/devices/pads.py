"""The geometry that all Launchpads share. Its sizes are chosen to look right, and are not measurements."""

from collections.abc import Iterable

from .surface import Box, Element, Kind, Surface

PITCH = 24  # The millimetres between the centres of neighbouring pads.
MARGIN = 22  # The millimetres from the centres of the outermost buttons to the edge of the body.


def make_pad(row: int, col: int, note: int) -> Element:
    box = Box(col * PITCH, row * PITCH, 20.5, 20.5)
    return Element("button", "pad", box, box, row, col, note, is_note=True)


def make_side_button(
    name: str,
    row: float,
    col: float,
    number: int,
    *,
    is_round: bool,
    is_note: bool = False,
    size: float = 16,
    kind: Kind = "button",
) -> Element:
    """Return a button outside the grid. `row` and `col` count on past the grid's edges, so the top row is -1."""
    box = Box(col * PITCH, row * PITCH, size, size, is_round)
    return Element(kind, name, box, box, number=number, is_note=is_note)


def make_launchpad_surface(elements: Iterable[Element]) -> Surface:
    """Put a body around pads and side buttons, and measure their positions from its top left corner."""
    elements = list(elements)
    left = min(element.box.x for element in elements) - MARGIN
    top = min(element.box.y for element in elements) - MARGIN
    boxes = [element.box._replace(x=element.box.x - left, y=element.box.y - top) for element in elements]
    moved = [element._replace(box=box, light=box) for element, box in zip(elements, boxes, strict=True)]
    width = max(box.x for box in boxes) + MARGIN
    height = max(box.y for box in boxes) + MARGIN
    return Surface(width, height, moved)
