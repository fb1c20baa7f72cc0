"""A cube that turns: solid on the pads, and in wire on the screen. It uses draw.line."""

import itertools

import numpy as np

from lcxl_anim import Frame, color, draw, pulse

CORNERS = np.array(list(itertools.product((-1, 1), repeat=3)))
START, END = np.array([(a, b) for a in range(8) for b in range(a) if (a ^ b).bit_count() == 1]).T
FACES = color(["#ff0038", "#4010c8", "#00ff66"])


def make_rotation(spin: float, tilt: float) -> np.ndarray:
    about_y = np.array([[np.cos(spin), 0, -np.sin(spin)], [0, 1, 0], [np.sin(spin), 0, np.cos(spin)]])
    about_x = np.array([[1, 0, 0], [0, np.cos(tilt), -np.sin(tilt)], [0, np.sin(tilt), np.cos(tilt)]])
    return np.asarray(about_x @ about_y)


def main(f: Frame) -> None:
    rotation = make_rotation(np.pi * (f.bar / 2 + 0.2), np.pi * (0.2 + 0.06 * np.sin(f.bar)))
    size = 1 + 0.12 * pulse(f.beat)

    x, y, z = rotation @ CORNERS.T
    x = 64 + 125 * size * x / (z + 8)
    y = 32 + 125 * size * y / (z + 8)
    draw.line(f.screen, x[START], y[START], x[END], y[END])

    # Each LED looks straight in. It sees the cube if its ray is between all three pairs of faces at once.
    origins = (np.column_stack([f.x, f.y]) - 0.5) * 3.2 / size @ rotation[:2]
    direction = rotation[2] + 1e-9
    enters = (-np.sign(direction) - origins) / direction
    leaves = (np.sign(direction) - origins) / direction
    is_hit = enters.max(axis=1) < leaves.min(axis=1)
    f.leds[is_hit] = FACES[enters.argmax(axis=1)][is_hit]
