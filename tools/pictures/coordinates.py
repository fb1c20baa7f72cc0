"""The diagram of rows, columns, positions and side buttons. Its labels are read from the models themselves."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.devices.surface import Element
from lcxl_anim.preview.painter import RigPainter
from lcxl_anim.preview.view import BACKDROP_COLOR, MARGIN, DeviceView

from . import PICTURES

SCALE = 2.2  # Pixels to a millimetre.
LEFT = 105  # The pixels to the left of each controller, and above it, which hold the labels.
TOP = 85
RIGHT = 20
BOTTOM = 40
TITLE_Y = 22
X_LABELS_Y = TOP - 13
Y_LABELS_X = LEFT - 25
ABOVE_KNOB = 23  # A knob's label is this many pixels above its centre, clear of its pointer.
GRID_COLOR = "#7fc4ff"
SIDE_COLOR = "#ffc060"
POSITION_COLOR = "#90f0a0"


def draw() -> None:
    halves = [_draw_model(id) for id in ("lcxl3", "launchpad-x")]
    image = Image.new("RGB", (sum(each.width for each in halves), max(each.height for each in halves)), BACKDROP_COLOR)
    image.paste(halves[0])
    image.paste(halves[1], (halves[0].width, 0))
    image.save(PICTURES / "coordinates.png", optimize=True)


def _draw_model(id: str) -> Image.Image:
    surface = MODELS[id].surface
    dark = DeviceView("", surface, np.zeros((len(surface.leds), 3), np.float32), None)
    device = RigPainter([surface], None, SCALE, [0]).paint([dark])
    image = Image.new("RGB", (LEFT + device.width + RIGHT, TOP + device.height + BOTTOM), BACKDROP_COLOR)
    image.paste(device, (LEFT, TOP))
    pen = ImageDraw.Draw(image)

    def write(x: float, y: float, text: str, color: str, size: int = 13) -> None:
        pen.text((x, y), text, color, ImageFont.load_default(size), anchor="mm")

    write(LEFT + device.width / 2, TITLE_Y, MODELS[id].name, "white", 18)
    for element in surface.leds:
        x, y = _get_center(element)
        if element.row is None:
            write(x, y, element.name, SIDE_COLOR, 11)
        else:
            above_knob = ABOVE_KNOB if element.kind == "knob" else 0
            write(x, y - above_knob, f"{element.row},{element.col}", GRID_COLOR, 15)
    write(LEFT, X_LABELS_Y, "f.x", POSITION_COLOR, 16)
    for col in range(surface.cols):
        write(_get_center(surface.leds[col])[0], X_LABELS_Y, f"{surface.x[col]:.2f}", POSITION_COLOR)
    write(Y_LABELS_X, TOP + 25, "f.y", POSITION_COLOR, 16)
    for index in range(0, surface.rows * surface.cols, surface.cols):
        write(Y_LABELS_X, _get_center(surface.leds[index])[1], f"{surface.y[index]:.2f}", POSITION_COLOR)
    write(LEFT + device.width * 0.3, image.height - BOTTOM / 2, "f.grid[row, col]", GRID_COLOR, 16)
    write(LEFT + device.width * 0.7, image.height - BOTTOM / 2, 'f["name"]', SIDE_COLOR, 16)
    return image


def _get_center(element: Element) -> tuple[float, float]:
    return LEFT + (element.box.x + MARGIN) * SCALE, TOP + (element.box.y + MARGIN) * SCALE
