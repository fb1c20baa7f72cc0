"""A wireframe cube whose corners light the LEDs. draw.line."""

import itertools

import numpy as np

from lcxl_anim import Frame, draw, hsv, pulse

CORNERS = np.array(list(itertools.product((-1, 1), repeat=3)))
START, END = np.array([(a, b) for a in range(8) for b in range(a) if (a ^ b).bit_count() == 1]).T
COLORS = hsv(np.arange(8) / 8)


def main(f: Frame) -> None:
    spin, tilt = f.bar * np.pi / 2 + 0.4, f.bar * np.pi / 4 + 0.5
    x, y, z = CORNERS.T
    x, z = x * np.cos(spin) - z * np.sin(spin), x * np.sin(spin) + z * np.cos(spin)
    y, z = y * np.cos(tilt) - z * np.sin(tilt), y * np.sin(tilt) + z * np.cos(tilt)
    nearness = (1 + 0.12 * pulse(f.beat)) / (z + 5)
    x, y = x * nearness, y * nearness

    draw.line(f.screen, 64 + 76 * x[START], 32 + 76 * y[START], 64 + 76 * x[END], 32 + 76 * y[END])
    distances = np.hypot(f.x[:, None] - 0.5 - 1.3 * x, f.y[:, None] - 0.5 - 1.3 * y)
    f.leds[:] = np.clip(1.3 - distances / (0.7 * nearness), 0, 1) @ COLORS
