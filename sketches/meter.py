"""A meter with a fader for each bar. It uses f.faders and draw.bars."""

import numpy as np

from lcxl_anim import Frame, draw, gradient, noise, pulse

COLORS = ["#0010a0", "#0090b0", "#00ff66", "#ffe000", "#ff0038", "#ff0038"]
SHADES = np.linspace(1, 0.15, 64, dtype=np.float32)[:, None]


def main(f: Frame) -> None:
    bands = np.arange(8)
    bounce = 0.2 + 0.55 * noise(bands * 0.8, f.beat * 1.5) + 0.4 * pulse(f.beat - bands / 16)
    levels = f.faders * bounce
    heights = 1 - (np.arange(f.rows) + 0.5) / f.rows
    if f.rows > 1:
        draw.bars(f.grid, levels, gradient(COLORS, heights[:, None]))
    else:  # A single row has no room for bars, so each level is shown as a colour.
        level = np.interp(f.x, (bands + 0.5) / 8, levels)
        f.leds[:] = gradient(COLORS, level) * level[:, None]
    draw.bars(f.screen, levels, SHADES)
