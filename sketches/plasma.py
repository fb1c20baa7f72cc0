"""Sine waves that add up to flowing colour. It draws on f.screen too."""

from typing import Any

import numpy as np

from lcxl_anim import Frame, draw, hsv, pulse

# One row and one column are enough: numpy spreads them over the whole screen.
SCREEN_X = np.linspace(0, 2, 128, dtype=np.float32)
SCREEN_Y = np.linspace(0, 1, 64, dtype=np.float32)[:, None]


def waves(x: Any, y: Any, t: float) -> Any:
    return np.sin(4 * x + t) + np.sin(5 * y - 0.7 * t) + np.sin(3 * (x + y) + 2 * np.sin(3 * x - 0.6 * t))


def main(f: Frame) -> None:
    t = f.beat * 0.8 % (20 * np.pi)  # all the waves have come round by then, and a float32 stays exact
    f.leds[:] = hsv(waves(f.x, f.y, t) / 8 + f.bar / 8, 1, 0.8 + 0.2 * pulse(f.beat))
    f.screen[:] = 0.45 + 0.5 * np.sin(2.2 * waves(SCREEN_X, SCREEN_Y, t))
    draw.rect(f.screen, 25, 22, 78, 20, 0)
    draw.text(f.screen, f"{f.bpm:.0f} BPM")
