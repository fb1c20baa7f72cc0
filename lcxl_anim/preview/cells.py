"""A controller drawn in character cells."""

import numpy as np
from numpy.typing import NDArray

from ..surface import Part, Surface
from .snapshot import DeviceView, Snapshot

Rgb = tuple[int, int, int]
Cell = tuple[str, Rgb | None, Rgb | None]  # a character, its colour and the colour behind it
Cells = list[list[Cell]]

BLANK: Cell = (" ", None, None)
BODY, UNLIT, FAINT, METAL = (23, 24, 27), (48, 50, 56), (95, 98, 106), (150, 153, 162)
GLASS, OLED = (0, 0, 0), (215, 235, 255)
_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
_POINTERS = "↙←↖↑↗→↘"
_LABELS = {"up": "▲", "down": "▼", "left": "◀", "right": "▶", "record": "rec", "user": "U", "factory": "F"}
_NUDGES = {"record": (-3, 0), "play": (2, 0), "function": (0, -2)}  # to free cells, when the panel is flat
_SCREEN_ROWS, _SCREEN_COLS = 16, 64


def device_cells(view: DeviceView, snapshot: Snapshot, width: int, height: int) -> Cells:
    """The screen takes 64 x 16 cells: beside the panel if there is room, and else above a flatter one."""
    if view.screen is None or width < _SCREEN_COLS or height < _SCREEN_ROWS + 6:
        return _panel(view, snapshot, min(width, 76), min(height, 22))
    if width >= _SCREEN_COLS + 58:
        return beside(
            [_braille(view.screen), _panel(view, snapshot, min(width - _SCREEN_COLS - 2, 76), min(height, 22))]
        )
    panel = _panel(view, snapshot, min(width, 76), min(height - _SCREEN_ROWS, 22))
    left = (len(panel[0]) - _SCREEN_COLS) // 2
    body: Cell = (" ", None, BODY)
    return [[body] * left + row + [body] * (len(panel[0]) - left - len(row)) for row in _braille(view.screen)] + panel


def beside(blocks: list[Cells]) -> Cells:
    rows: Cells = [[] for _ in range(max(map(len, blocks)))]
    for block in blocks:
        for n, row in enumerate(rows):
            row += [BLANK] * 2 * bool(row) + (block[n] if n < len(block) else [BLANK] * len(block[0]))
    return rows


def _braille(screen: NDArray[np.bool_]) -> Cells:
    codes = (screen.reshape(_SCREEN_ROWS, 4, _SCREEN_COLS, 2) * _DOTS[:, None]).sum(axis=(1, 3))
    return [[(chr(0x2800 + code) if code else " ", OLED, GLASS) for code in row] for row in codes.tolist()]


def _panel(view: DeviceView, snapshot: Snapshot, width: int, height: int) -> Cells:
    surface = view.surface
    is_flat = height < 14
    if not is_flat:  # a cell is about twice as tall as it is wide
        height = min(height, round(surface.height / 11))
        width = min(width, round(surface.width / (4.8 if surface.rows == 8 else 3.3)))
    rows, height = _rows(surface, height, is_flat)
    cells: Cells = [[(" ", None, BODY)] * width for _ in range(height)]
    colors = {part: _rgb(led) for part, led in zip(surface.leds, view.leds, strict=True)}
    # A whole number of cells from column to column, or the gaps would be uneven.
    first, last = surface.leds[0].box.x, surface.leds[surface.cols - 1].box.x
    pitch_mm = (last - first) / (surface.cols - 1)
    scale = max(int(width / surface.width * pitch_mm + 0.1), 1) / pitch_mm
    offset = (width - surface.width * scale) / 2
    for part in sorted(surface.parts, key=lambda part: (part.kind == "fixed", part.box.y)):
        span = max(round(part.box.width * scale - 0.6), 1)
        color = METAL if view.is_down(part) and colors.get(part, UNLIT) == UNLIT else colors.get(part, UNLIT)
        shape = _shape(part, snapshot, span, color, 1 if is_flat else part.box.height * height / surface.height)
        left = round(offset + first * scale) + round((part.box.x - first) * scale) - len(shape[0]) // 2
        top = rows[part] - (len(shape) - 1) // 2
        if is_flat and part.name in _NUDGES:
            left, top = left + _NUDGES[part.name][0], top + _NUDGES[part.name][1]
        for y, line in enumerate(shape, top):
            is_inside = 0 <= y < height and 0 <= left <= width - len(line)
            if is_inside and all(cell[0] == " " for cell in cells[y][left : left + len(line)]):
                cells[y][left : left + len(line)] = line
    return cells


def _rows(surface: Surface, height: int, is_flat: bool) -> tuple[dict[Part, int], int]:
    """Each part's row, and the rows in all. Flat, the grid's rows and the faders take one each."""
    bands = sorted({part.box.y for part in surface.parts if part.col is not None or surface.rows == 8})
    if is_flat or surface.rows == 8:
        step = 1 if is_flat or 2 * len(bands) > height else 2
        margin = int(step * len(bands) < height and not is_flat)
        nearest = {part: int(np.abs(np.array(bands) - part.box.y).argmin()) for part in surface.parts}
        return {part: margin + step * band for part, band in nearest.items()}, step * len(bands) + margin
    pitch = max(round(30 * height / surface.height), 1)  # the knob rows, evenly
    knobs = sorted({part.box.y for part in surface.parts if part.kind == "knob"})
    anchors = {
        0.0: 0,
        **{y: 1 + pitch * n for n, y in enumerate(knobs)},
        bands[-1]: height - 2,
        surface.height: height - 1,
    }
    if bands[-1] < surface.height * 0.8:
        del anchors[bands[-1]]
    ys, places = list(anchors), list(anchors.values())
    return {part: round(float(np.interp(part.box.y, ys, places))) for part in surface.parts}, height


def _shape(part: Part, snapshot: Snapshot, span: int, color: Rgb, rows: float) -> Cells:
    def line(text: str, ink: Rgb) -> list[Cell]:
        return [(character, ink, BODY) for character in text]

    if part.kind == "knob":
        pointer = _POINTERS[round(snapshot.value_of(part) * 6)]
        if rows == 1:
            return [line(" ▄▄▄", color) + line(pointer, FAINT)]
        return [line(f"({pointer})", METAL), line("▀▀▀" if part.light else "   ", color)]
    if part.kind == "fader":
        count = max(round(rows), 1)
        if count == 1:
            level = round(snapshot.value_of(part) * 4)
            return [line("─" * level, FAINT) + line("▪", METAL) + line("─" * (4 - level), UNLIT)]
        cap = round((1 - snapshot.value_of(part)) * (count - 1))
        return [line("━━━", METAL) if n == cap else line(" │ ", UNLIT) for n in range(count)]
    if part.kind == "screen":
        return [[(" ", None, BODY if rows == 1 else GLASS)] * span] * max(round(rows), 1)
    if part.label:
        return [line(_LABELS.get(part.name, part.label), color if color != UNLIT else FAINT)]
    if part.name != "pad":
        is_small = part.kind == "lamp" or rows <= 1.1
        return [line("■", color)] if is_small else [line("▄▄", color), line("▀▀", color)]
    return [line("█" * span, color), line("▀" * span, color)] if rows > 1.5 else [line("▆" * span, color)]


def _rgb(led: NDArray[np.float32]) -> Rgb:
    """An LED's light on the unlit plastic."""
    plastic = 1 - float(led.max())
    red, green, blue = (round(255 * level + base * plastic) for level, base in zip(led.tolist(), UNLIT, strict=True))
    return red, green, blue
