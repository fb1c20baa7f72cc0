"""The geometry of a controller: where its buttons, knobs and faders are, and the order of its LEDs."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..util import validate

MAX_DEVICES = 32
MAX_GRID_SIDE = 8 * MAX_DEVICES  # The most rows or columns that the grid of a wall can have.

# The side buttons of every model, so that a sketch may name one that its controller lacks.
SIDE_NAMES = frozenset(
    {"up", "down", "left", "right", "play", "record", "solo", "mute", "arm", "device", "function", "shift", "logo"}
    | {f"{edge}{n}" for edge in ("top", "right", "left", "bottom", "track") for n in range(1, 9)}
)

# A "lamp" is an LED with no button. A "fixed" element is a button that sends nothing.
Kind = Literal["button", "knob", "fader", "screen", "lamp", "fixed"]


class Box(NamedTuple):
    """A centre and a size, in millimetres from the top left of the body."""

    x: float
    y: float
    width: float
    height: float
    is_round: bool = False


class Element(NamedTuple):
    """One thing on the face of a controller, such as a pad, a knob or the screen."""

    kind: Kind
    name: str  # This is "pad", "knob", "fader", "screen", or a side button's own name.
    box: Box
    light: Box | None = None  # The area that its LED lights, if it has one.
    row: int | None = None
    col: int | None = None
    number: int = 0  # The number of its note or CC.
    is_note: bool = False  # True if it sends a note, and False if it sends a CC.
    label: str = ""


class Surface:
    """The face of a controller, with all its elements.

    `leds` lists the elements that have an LED: first the grid by rows, and then the side LEDs in the order given.
    `names` maps a side LED's name to its index there. `x` and `y` are the LEDs' positions, as in `f.x` and `f.y`.
    """

    def __init__(self, width: float, height: float, elements: Iterable[Element]) -> None:
        self.width = width
        self.height = height
        self.elements = tuple(elements)
        lit = [element for element in self.elements if element.light]
        grid = [element for element in lit if element.row is not None]
        grid.sort(key=lambda element: (element.row, element.col))
        sides = [element for element in lit if element.row is None]
        self.leds = (*grid, *sides)
        self.names: dict[str, int] = {}
        for index, element in enumerate(sides, len(grid)):
            self.names.setdefault(element.name, index)  # On a wall, several LEDs may have the same name.
        self.rows = len({element.row for element in grid})
        self.cols = len(grid) // self.rows
        self.has_screen = any(element.kind == "screen" for element in self.elements)
        col_centers = [element.box.x for element in grid[: self.cols]]
        row_centers = [element.box.y for element in grid[:: self.cols]]
        self.x = _to_grid_scale([element.box.x for element in self.leds], col_centers)
        self.y = _to_grid_scale([element.box.y for element in self.leds], row_centers)

    @classmethod
    def plain(cls, rows: int, cols: int) -> Self:
        """Return a surface that is only a grid of pads."""
        boxes = {(row, col): Box(col + 0.5, row + 0.5, 1, 1) for row in range(rows) for col in range(cols)}
        return cls(cols, rows, (Element("button", "pad", box, box, *cell) for cell, box in boxes.items()))

    def index(self, led: str | tuple[int, int]) -> int:
        """Return the index in `leds` for a side LED's name, or for a grid cell's (row, col)."""
        if isinstance(led, str):
            return self.names[validate.choice("LED", led, self.names)]
        if not isinstance(led, Sequence) or len(led) != 2:
            raise ValueError(f"an LED is a name or (row, col), not {led!r}")
        row = validate.integer("row", led[0], 0, self.rows - 1)
        col = validate.integer("col", led[1], 0, self.cols - 1)
        return row * self.cols + col


def _to_grid_scale(positions: list[float], centers: list[float]) -> NDArray[np.float64]:
    """Convert millimetres along one axis to a scale on which the grid spans 0..1.

    `centers` has the centres of the grid's cells. Past its edges, the scale goes on at their mean spacing.
    The result is float64, like everything that sketches add a song position to: after a week of beats, a float32 has
    no precision left for the fraction.
    """
    count = len(centers)
    pitch = (centers[-1] - centers[0]) / (count - 1) if count > 1 else 25
    cells_inside = np.interp(positions, centers, np.arange(count))
    cells_beyond = (np.array(positions) - np.clip(positions, centers[0], centers[-1])) / pitch
    scaled: NDArray[np.float64] = (cells_inside + cells_beyond + 0.5) / count
    scaled.flags.writeable = False
    return scaled
