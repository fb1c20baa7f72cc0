"""The README's moving picture. It types into the real `lcxl-anim live`, and paints what the terminal shows."""

import time
from contextlib import closing
from functools import cache
from typing import Any

from PIL import Image, ImageDraw, ImageFont

from tests.support.terminal import Terminal

from . import PICTURES

OPENING = "def wave(f): f.leds = hsv(f.x + f.bar)", "show.play(wave);"  # These are there when the picture starts.
# Each of these lines is typed, and then the lights are watched for some seconds.
SCRIPT = [
    ("def wave(f): f.leds = hsv(f.y / 3 + 0.6, 1, pulse(f.beat - f.x))\r", 2),
    ('def wave(f): f.leds = "ornage"\r', 2),
    ('def wave(f): f.leds = gradient("fire", noise(f.x * 3, f.y * 3, f.t))\r', 3),
]
SIZE = 88, 24  # Columns and rows.
CELL_WIDTH = 9
CELL_HEIGHT = 18
FRAME_SECONDS = 0.1
CHARACTERS_PER_FRAME = 3
BACKGROUND = "#101114"
FOREGROUND = "#dcdee3"
NAMED_COLORS = {
    "black": "#000000",
    "red": "#f06860",
    "green": "#60d070",
    "brown": "#e0c060",
    "blue": "#70a0ff",
    "magenta": "#d080e0",
    "cyan": "#60d0d0",
    "white": "#c8c8c8",
}
BLOCKS = {"█": (0, 1), "▀": (0, 0.5), "▄": (0.5, 1), "▆": (0.25, 1)}  # The top and the bottom of each, in its cell.

Screen = list[list[Any]]  # pyte's characters, row by row.


def draw() -> None:
    images = [_paint(screen) for screen in _record()]
    milliseconds = round(FRAME_SECONDS * 1000)
    images[0].save(
        PICTURES / "prompt.webp", save_all=True, append_images=images[1:], duration=milliseconds, lossless=True
    )


def _record() -> list[Screen]:
    screens: list[Screen] = []
    arguments = "live", "--virtual", "--device", "launchpad-x", "--preview", "terminal"
    with closing(Terminal(*arguments, size=SIZE, IPYTHONDIR=".")) as terminal:
        terminal.see("In [1]:")
        terminal.child.send("\x0c")  # Ctrl-L clears the banner.

        def watch(seconds: float) -> None:
            for _ in range(round(seconds / FRAME_SECONDS)):
                end = time.monotonic() + FRAME_SECONDS
                while time.monotonic() < end:
                    terminal.text()
                buffer = terminal.screen.buffer
                screens.append([[buffer[row][col] for col in range(SIZE[0])] for row in range(SIZE[1])])

        watch(0.5)
        terminal.enter(*OPENING)
        watch(1)
        screens.clear()
        watch(1.5)
        for line, seconds in SCRIPT:
            for start in range(0, len(line), CHARACTERS_PER_FRAME):
                terminal.child.send(line[start : start + CHARACTERS_PER_FRAME])
                watch(FRAME_SECONDS)
            watch(seconds)
    return screens


def _paint(screen: Screen) -> Image.Image:
    image = Image.new("RGB", ((SIZE[0] + 2) * CELL_WIDTH, (SIZE[1] + 1) * CELL_HEIGHT), BACKGROUND)
    for row, line in enumerate(screen):
        for col, cell in enumerate(line):
            colors = _get_color(cell.fg, FOREGROUND), _get_color(cell.bg, BACKGROUND)
            tile = _paint_cell(cell.data, *(colors[::-1] if cell.reverse else colors))
            image.paste(tile, ((col + 1) * CELL_WIDTH, row * CELL_HEIGHT + CELL_HEIGHT // 2))
    return image


@cache
def _paint_cell(character: str, foreground: str, background: str) -> Image.Image:
    tile = Image.new("RGB", (CELL_WIDTH, CELL_HEIGHT), background)
    pen = ImageDraw.Draw(tile)
    if character in BLOCKS:  # A terminal also draws these itself, so that they meet with no gaps.
        top, bottom = BLOCKS[character]
        pen.rectangle((0, round(top * CELL_HEIGHT), CELL_WIDTH, round(bottom * CELL_HEIGHT) - 1), foreground)
    else:
        pen.text((0, 0), character, foreground, ImageFont.truetype("DejaVuSansMono.ttf", 15))
    return tile


def _get_color(color: str, default: str) -> str:
    """Convert one of pyte's colours, which is "default", a name, or six hex digits."""
    if color == "default":
        return default
    return NAMED_COLORS.get(color.removeprefix("bright"), f"#{color}")
