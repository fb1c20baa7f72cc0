"""Two comets with tails. f.last."""

import numpy as np

from lcxl_anim import Frame, hsv, sine


def main(f: Frame) -> None:
    f.leds[:] = f.last * 0.08**f.dt  # by dt, so that the tail is as long at any frame rate
    for half in (0, 0.5):
        x, y = 0.05 + 0.9 * sine(f.bar + half), 0.05 + 0.9 * sine(f.bar * 1.5 + half / 2)
        head = np.clip(1.5 - 7 * np.hypot(f.x - x, f.y - y), 0, 1)
        f.leds[:] = np.maximum(f.leds, hsv(f.bar / 4 + half, 1, head))
