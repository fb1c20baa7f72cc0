"""Where a controller's parts sit, and the order of its LEDs."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..util import validate

MAX_DEVICES = 32
MAX_SIDE = 8 * MAX_DEVICES  # of a wall's grid

# Every side button of every model, so that a sketch may name one that its controller lacks.
SIDE_NAMES = frozenset(
    {"up", "down", "left", "right", "play", "record", "solo", "mute", "arm", "device", "function", "shift", "logo"}
    | {f"{edge}{n}" for edge in ("top", "right", "left", "bottom", "track") for n in range(1, 9)}
)

Kind = Literal["button", "knob", "fader", "screen", "lamp", "fixed"]  # a lamp is no button; a fixed key sends nothing


class Box(NamedTuple):
    """A centre and a size, in millimetres from the top left of the body."""

    x: float
    y: float
    width: float
    height: float
    round: bool = False


class Element(NamedTuple):
    kind: Kind
    name: str  # "pad", "knob", "fader", "screen", or a side button's own name
    box: Box
    light: Box | None = None  # the area that its LED lights
    row: int | None = None
    col: int | None = None
    number: int = 0  # its note or CC
    is_note: bool = False
    label: str = ""


class Surface:
    """A model's parts. The LEDs are the lit grid by rows, then the lit side parts in the order given."""

    def __init__(self, width: float, height: float, elements: Iterable[Element]) -> None:
        self.width, self.height, self.elements = width, height, tuple(elements)
        lit = [element for element in self.elements if element.light]
        grid = sorted(
            (element for element in lit if element.row is not None), key=lambda element: (element.row, element.col)
        )
        sides = [element for element in lit if element.row is None]
        self.leds = (*grid, *sides)
        self.names: dict[str, int] = {}
        for index, element in enumerate(sides, len(grid)):
            self.names.setdefault(element.name, index)  # on a wall, several may have one name
        self.rows = len({element.row for element in grid})
        self.cols = len(grid) // self.rows
        self.has_screen = any(element.kind == "screen" for element in self.elements)
        self.x = _to_grid_scale(
            [element.box.x for element in self.leds], [element.box.x for element in grid[: self.cols]]
        )
        self.y = _to_grid_scale(
            [element.box.y for element in self.leds], [element.box.y for element in grid[:: self.cols]]
        )

    @classmethod
    def plain(cls, rows: int, cols: int) -> Self:
        """A bare grid."""
        boxes = {(row, col): Box(col + 0.5, row + 0.5, 1, 1) for row in range(rows) for col in range(cols)}
        return cls(cols, rows, (Element("button", "pad", box, box, *cell) for cell, box in boxes.items()))

    def index(self, led: str | tuple[int, int]) -> int:
        """The place in `leds` of a side LED's name or of a grid cell's (row, col)."""
        if isinstance(led, str):
            return self.names[validate.choice("LED", led, self.names)]
        if not isinstance(led, Sequence) or len(led) != 2:
            raise ValueError(f"an LED is a name or (row, col), not {led!r}")
        row, col = validate.integer("row", led[0], 0, self.rows - 1), validate.integer("col", led[1], 0, self.cols - 1)
        return row * self.cols + col


def _to_grid_scale(places: list[float], cells: list[float]) -> NDArray[np.float64]:
    """Millimetres as a share of the grid, carried on past its edges at the mean pitch.

    They are doubles, as all is that sketches add a position to: a week of beats leaves a float32 no fraction.
    """
    count = len(cells)
    pitch = (cells[-1] - cells[0]) / (count - 1) if count > 1 else 25
    beyond = (np.array(places) - np.clip(places, cells[0], cells[-1])) / pitch
    unit: NDArray[np.float64] = (np.interp(places, cells, np.arange(count)) + beyond + 0.5) / count
    unit.flags.writeable = False
    return unit
