"""Two comets with tails. f.previous and f.decay."""

import numpy as np

from lcxl_anim import Frame, draw, places, sine


def main(f: Frame) -> None:
    for canvas, head, tail in ((f.grid, 0.11, 0.13), (f.screen, 0.07, 0.3)):
        canvas[:] = f.previous(canvas) * f.decay(tail)
        (x, y), wide = places(canvas), canvas.shape[1] / canvas.shape[0]
        for turn, color in ((0, "#ff0038"), (0.5, "#00ff66")):
            across, down = 0.08 + 0.84 * sine(f.bar + turn), 0.12 + 0.76 * sine(f.bar + turn + 0.25 + f.bar / 8)
            draw.fill(canvas, color, 2.5 - 1.5 * np.hypot((x - across) * wide, y - down) / (head * max(wide / 1.2, 1)))
