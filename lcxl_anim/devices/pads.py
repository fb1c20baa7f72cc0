"""The shape that all Launchpads share. Its sizes are drawn to look right, and are not measurements."""

from collections.abc import Iterable

from .surface import Box, Element, Kind, Surface

PITCH, MARGIN = 24, 22


def make_pad(row: int, col: int, number: int) -> Element:
    box = Box(col * PITCH, row * PITCH, 20.5, 20.5)
    return Element("button", "pad", box, box, row, col, number, is_note=True)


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
    box = Box(col * PITCH, row * PITCH, size, size, is_round)
    return Element(kind, name, box, box, number=number, is_note=is_note)


def make_launchpad_surface(elements: Iterable[Element]) -> Surface:
    """Put a body around parts that are placed by row and column."""
    elements = list(elements)
    left, top = min(element.box.x for element in elements) - MARGIN, min(element.box.y for element in elements) - MARGIN
    boxes = [element.box._replace(x=element.box.x - left, y=element.box.y - top) for element in elements]
    placed = (element._replace(box=box, light=box) for element, box in zip(elements, boxes, strict=True))
    return Surface(max(box.x for box in boxes) + MARGIN, max(box.y for box in boxes) + MARGIN, placed)
