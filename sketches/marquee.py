"""Scrolling text, four columns to the beat. draw.scroll."""

import numpy as np

from lcxl_anim import Frame, draw, gradient, saw

WORDS = "Hello, stage!"


def main(f: Frame) -> None:
    colors = gradient("neon", saw(np.arange(f.cols) / 16 + f.bar / 2))
    draw.scroll(f.grid, WORDS, f.beat * 4, color=colors)
    draw.scroll(f.screen, WORDS, f.beat * 24, size=30)
