"""A cube that turns: solid on the pads, and in wire on the screen. draw.line."""

import itertools

import numpy as np

from lcxl_anim import Frame, color, draw, pulse

CORNERS = np.array(list(itertools.product((-1, 1), repeat=3)))
START, END = np.array([(a, b) for a in range(8) for b in range(a) if (a ^ b).bit_count() == 1]).T
FACES = color(["#ff0038", "#ffb000", "#00ff66"])


def main(f: Frame) -> None:
    angles = np.pi * np.array([f.bar / 2 + 0.2, 0.2 + 0.06 * np.sin(f.bar)])
    (c, C), (s, S), size = np.cos(angles), np.sin(angles), 1 + 0.12 * pulse(f.beat)
    turn = np.array([[c, 0, -s], [-S * s, C, -S * c], [C * s, S, C * c]])

    x, y, z = turn @ CORNERS.T
    x, y = 64 + 125 * size * x / (z + 8), 32 + 125 * size * y / (z + 8)
    draw.line(f.screen, x[START], y[START], x[END], y[END])

    # Each LED looks straight in. It sees the cube if it is between all three pairs of faces at once.
    eyes, view = (np.column_stack([f.x, f.y]) - 0.5) * 3.2 / size @ turn[:2], turn[2] + 1e-9
    enters, leaves = (-np.sign(view) - eyes) / view, (np.sign(view) - eyes) / view
    f.leds[:] = FACES[enters.argmax(axis=1)] * (enters.max(axis=1) < leaves.min(axis=1))[:, None]
