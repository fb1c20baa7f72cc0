"""Conway's Life; hold pads to sow cells. f.every and f.held."""

import numpy as np

from lcxl_anim import Frame, hsv


def main(f: Frame) -> None:
    ages = f.state.setdefault("ages", np.zeros((f.rows, f.cols), int))
    if f.every(0.5):
        alive = ages > 0
        around = sum(np.roll(alive, (down, across), (0, 1)) for down in (-1, 0, 1) for across in (-1, 0, 1))
        ages[:] = ((around == 3) | (alive & (around == 4))) * (ages + 1)  # `around` counts the cell itself
    while np.count_nonzero((ages > 0) & (ages < 6)) < 3:  # it has died out, or settled
        ages[np.random.random(ages.shape) < 0.3] = 1
    ages[f.held] = 1
    embers = f.last[: ages.size].reshape(f.grid.shape) * 0.002**f.dt
    f.grid[:] = np.where(ages[..., None] > 0, hsv(0.45 - np.minimum(ages, 6) / 9), embers)
