"""A meter with a fader for each bar. f.faders and draw.bars."""

import numpy as np

from lcxl_anim import Frame, draw, gradient, noise, pulse

SHADES = np.linspace(1, 0.15, 64, dtype=np.float32)[:, None]


def main(f: Frame) -> None:
    bands = np.arange(8)
    bounce = 0.2 + 0.55 * noise(bands * 0.8, f.beat * 1.5) + 0.4 * pulse(f.beat - bands / 16)
    levels = f.faders * bounce
    draw.bars(f.grid, levels, gradient("meter", np.linspace(1, 0, f.rows)[:, None]))
    draw.bars(f.screen, levels, SHADES)
