"""Conway's Life. Hold pads to sow cells. It uses f.every and f.held."""

from typing import Any

import numpy as np

from lcxl_anim import Frame, color

BORN, OLD, EMBER = color(["#00ff66", "#ff0038", "#2000b0"])
CELL = np.pad(np.ones((3, 3)), (0, 1))  # on the screen


def grow(f: Frame, name: str, shape: tuple[int, int]) -> Any:
    """Move a world on by one generation on each beat. Return the age of each cell, which is 0 if it is dead."""
    ages = f.state.setdefault(name, np.zeros(shape, int))
    if f.every(1):
        alive = ages > 0
        around = sum(np.roll(alive, (down, across), (0, 1)) for down in (-1, 0, 1) for across in (-1, 0, 1))
        ages[:] = ((around == 3) | (alive & (around == 4))) * (ages + 1)  # `around` counts the cell itself
    while np.count_nonzero((ages > 0) & (ages < 6)) < ages.size // 20 + 1:  # it has died out, or settled
        ages[np.random.random(shape) < 0.3] = 1
    return ages


def main(f: Frame) -> None:
    ages = grow(f, "ages", (f.rows, f.cols))
    ages[f.held] = 1
    last_brightness = f.previous(f.grid).max(axis=2, keepdims=True)
    embers = EMBER * np.minimum(last_brightness / EMBER.max(), 1) * f.decay(0.12)
    f.grid[:] = np.select([ages[..., None] > 2, ages[..., None] > 0], [OLD, BORN], embers)
    f.screen[:] = np.kron(grow(f, "world", (16, 32)) > 0, CELL)
