"""Scrolling text, or chasing bulbs where there is no room for letters. It uses draw.scroll."""

import numpy as np

from lcxl_anim import Frame, draw, gradient, triangle

WORDS = "Hello, stage!"
COLORS = ["#a020ff", "#ff0038", "#ffc000"]


def main(f: Frame) -> None:
    if f.model == "lcxl3" or f.rows < 5:
        glow = triangle(f.beat / 2 + 2 * f.x * np.where(f.y < 0.6, 1, -1)) ** 2
        f.leds[:] = gradient(COLORS, glow) * glow[:, None]
    else:
        draw.scroll(f.grid, WORDS, f.beat * 4, color=gradient(COLORS, triangle(np.arange(f.cols) / 16 + f.bar / 2)))
    draw.scroll(f.screen, WORDS, f.beat * 24, size=30)
    f.screen[[1, 2, -3, -2]] = (np.arange(128) + f.beat * 8) % 8 < 2
