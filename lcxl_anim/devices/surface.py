"""The geometry of a controller: where its buttons, knobs and faders are, and the order of its LEDs."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..util import validate

MAX_DEVICES = 32
MAX_GRID_CELLS = 65_536  # The most cells that the grid of a wall can have, and so also the most rows or columns.
PAD_COLS = 8  # Every controller has this many columns of pads.
# Pixels are pictured this many millimetres apart, or closer if the whole would not fit in the size below.
PIXEL_PITCH = 25
MAX_PIXELS_SIZE = 480, 240
MIN_PIXELS_SIDE = 12  # The pixels of a long strip are stretched to this, as they would be too thin to see.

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
        self.has_controls = any(element.kind != "lamp" for element in self.elements)
        # This is false for a cell that is only a light, so that nothing on it can be pressed or turned.
        self.is_control = np.array([element.kind != "lamp" for element in grid]).reshape(self.shape)
        col_centers = [element.box.x for element in grid[: self.cols]]
        row_centers = [element.box.y for element in grid[:: self.cols]]
        self.x = _to_grid_scale([element.box.x for element in self.leds], col_centers)
        self.y = _to_grid_scale([element.box.y for element in self.leds], row_centers)

    @classmethod
    def plain(cls, is_control: NDArray[np.bool_], cell_width: float = 1, cell_height: float = 1) -> Self:
        """Return a surface that is only a grid. It has a pad where `is_control` is true, and elsewhere a lamp."""
        elements = []
        for row, line in enumerate(is_control.tolist()):
            for col, is_pad in enumerate(line):
                box = Box((col + 0.5) * cell_width, (row + 0.5) * cell_height, cell_width, cell_height)
                elements.append(Element("button" if is_pad else "lamp", "pad", box, box, row, col))
        rows, cols = is_control.shape
        return cls(cols * cell_width, rows * cell_height, elements)

    @classmethod
    def of_pixels(cls, rows: int, cols: int) -> Self:
        """Return the surface of a strip or a matrix, in a size that looks right beside a controller."""
        max_width, max_height = MAX_PIXELS_SIZE
        pitch = min(PIXEL_PITCH, max_width / cols, max_height / rows)
        cell_size = max(pitch, MIN_PIXELS_SIDE / cols), max(pitch, MIN_PIXELS_SIDE / rows)
        return cls.plain(np.zeros((rows, cols), bool), *cell_size)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.cols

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
