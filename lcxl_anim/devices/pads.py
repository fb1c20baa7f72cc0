"""The shape that all Launchpads share. Its sizes are drawn to look right, and are not measurements."""

from collections.abc import Iterable

from .surface import Box, Kind, Part, Surface

PITCH, MARGIN = 24, 22


def pad(row: int, col: int, number: int) -> Part:
    box = Box(col * PITCH, row * PITCH, 20.5, 20.5)
    return Part("button", "pad", box, box, row, col, number, note=True)


def side(
    name: str,
    row: float,
    col: float,
    number: int,
    *,
    round: bool,
    note: bool = False,
    size: float = 16,
    kind: Kind = "button",
) -> Part:
    box = Box(col * PITCH, row * PITCH, size, size, round)
    return Part(kind, name, box, box, number=number, note=note)


def launchpad(parts: Iterable[Part]) -> Surface:
    """Put a body around parts that are placed by row and column."""
    parts = list(parts)
    left, top = min(part.box.x for part in parts) - MARGIN, min(part.box.y for part in parts) - MARGIN
    boxes = [part.box._replace(x=part.box.x - left, y=part.box.y - top) for part in parts]
    placed = (part._replace(box=box, light=box) for part, box in zip(parts, boxes, strict=True))
    return Surface(max(box.x for box in boxes) + MARGIN, max(box.y for box in boxes) + MARGIN, placed)
