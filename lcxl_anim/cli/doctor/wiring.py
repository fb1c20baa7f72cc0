"""The test picture from which a user can tell how a strip or a matrix is wired, and the ids that put it right."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...devices.strip.model import StripModel, parse_strip_id
from ...engine.device_slot import DeviceSlot, parse_device_specs
from ...frame.frame import Frame
from ...show import Show
from ...util.wording import make_printable
from ..lists import print_table
from .prompter import Prompter

SECONDS = 12  # How long the picture plays if there is no terminal at which to end it.
COLORS = np.eye(3)
COLOR_NAMES = {"r": "red", "g": "green", "b": "blue"}
AWAY_FROM = {"top": "down", "bottom": "up", "left": "right", "right": "left"}
DOT_LAP_SECONDS = 4


def show_wiring(id: str, prompter: Prompter) -> bool:
    """Play the test picture, and print how to read it. Return False if the strip could not be reached."""
    [spec] = parse_device_specs(id)
    if spec.model is None or spec.model.is_midi:
        raise ValueError("doctor finds the controllers by itself; --device takes a strip, such as ddp://wled.local/60")
    model = parse_strip_id(spec.model.id)
    rows, cols = DeviceSlot(0, model, spec.quarter_turns).surface.shape
    print(make_printable(f"\nThe {model.name} now shows a test picture."))
    print("It ignores the layout, the rotation and the order of the colours in your id. The steps below mend those.")
    model = replace(model, order=_replace_colors(model.order, "rgb"))
    if rows * cols > len(COLORS):
        _explain_layout(model, rows, cols)
    _explain_colors(model)
    with Show(_make_id(model, rows * cols, 1)) as show:
        show.play(lambda f: draw_test_picture(f, max(rows, cols)))
        if prompter.is_interactive:
            input("\nPress Enter to end the picture. ")
        else:
            show.wait(SECONDS)
        return show.device.connected


def draw_test_picture(f: Frame, line_length: int) -> None:
    """Light the first three pixels on the wire in the three colours, and run a dot along the first few lines."""
    count = len(f.leds)
    if count <= len(COLORS):
        step = int(f.t) % (len(COLORS) + 1)
        f.leds[:] = COLORS[step] if step < len(COLORS) else 0
        return
    f.leds[:] = 0.1
    f.leds[: len(COLORS)] = COLORS
    run_length = min(3 * line_length, count) - len(COLORS)
    f.leds[len(COLORS) + int(f.t / DOT_LAP_SECONDS % 1 * run_length)] = 0.8


def list_layouts(model: StripModel, rows: int, cols: int) -> Iterator[tuple[str, str, str]]:
    """Yield each corner at which the wire could start, with the way that it runs from there and the id for that."""
    for turns, columns in itertools.product(range(4), (False, True)):
        native_rows, native_cols = (cols, rows) if turns % 2 else (rows, cols)
        # Turning a matrix clockwise takes its first pixel round the corners, and swaps its rows and its columns.
        corner = ("top left", "top right", "bottom right", "bottom left")[turns]
        is_vertical = columns != bool(turns % 2)
        vertical_edge, horizontal_edge = corner.split()
        direction = AWAY_FROM[vertical_edge if is_vertical else horizontal_edge]
        id = _make_id(model, native_cols, native_rows, columns)
        yield corner, direction, f"{id}@{90 * turns}" if turns else id


def _explain_layout(model: StripModel, rows: int, cols: int) -> None:
    if rows == 1:
        id = make_printable(_make_id(model, cols, 1))
        print(f"\nDirection: if the white dot runs from left to right, use {id}")
        print(f"   If it runs from right to left, use {id}@180")
        return
    print("\nLayout: see in which corner the three coloured pixels are, and which way the white dot runs from them.")
    layouts = [[f"   {corner}", way, id] for corner, way, id in list_layouts(model, rows, cols)]
    print_table([["   CORNER", "WAY", "USE"], *layouts])
    print("   If the dot turns round at the end of a line, and does not jump back, add ,serpentine before any @")


def _explain_colors(model: StripModel) -> None:
    if len(model.surface.leds) > len(COLORS):
        print("\nColours: read the three coloured pixels, from the first pixel on. An order goes before any @")
    else:
        print("\nColours: read the three colours that follow each second of darkness.")
    table = [["   IF THEY ARE", "USE"]]
    for letters in itertools.permutations("rgb"):
        order = _replace_colors(model.order, "".join(letters))
        names = ", ".join(COLOR_NAMES[each] for each in letters)
        table.append([f"   {names}", "no order" if order == "rgb" else f"order={order}"])
    print_table(table)
    if model.order == "rgb":
        print("   If the colours are a jumble, its pixels may have a white channel too: try order=rgbw or order=grbw.")
    else:
        print("   If the colours are a jumble, compare the order with the chart of channels in the device's manual.")


def _replace_colors(order: str, letters: str) -> str:
    """Return an order with its three colours in another sequence, and with its other channels as they are."""
    upcoming = itertools.cycle(letters)
    return re.sub("[rgb]", lambda match: next(upcoming), order)


def _make_id(model: StripModel, cols: int, rows: int, columns: bool = False) -> str:
    """Return an id for the same receiver with another size and wiring."""
    receiver = model.id.rpartition("/")[0]
    kept = re.findall(r"(?:gamma|universe|address)=[^,]+", model.id.lower())
    words = [f"{cols}x{rows}" if rows > 1 else str(cols), *(["columns"] if columns else [])]
    words += [f"order={model.order}"] if model.order != "rgb" else []
    return f"{receiver}/{','.join([*words, *kept])}"
