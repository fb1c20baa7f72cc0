"""Two comets with tails. It uses f.previous and f.decay."""

import numpy as np

from lcxl_anim import Frame, draw, places, sine

COMETS = {"#ff0038": 0, "#00a0ff": 0.5}  # Each one's colour, and how far round the orbit it starts.


def main(f: Frame) -> None:
    for canvas, head_size, tail_seconds in ((f.grid, 0.11, 0.13), (f.screen, 0.07, 0.3)):
        canvas[:] = f.previous(canvas) * f.decay(tail_seconds)
        x, y = places(canvas)
        aspect = canvas.shape[1] / canvas.shape[0]
        for color, start in COMETS.items():
            head_x = 0.08 + 0.84 * sine(f.bar + start)
            head_y = 0.12 + 0.76 * sine(f.bar + start + 0.25 + f.bar / 8)
            distance = np.hypot((x - head_x) * aspect, y - head_y) / max(aspect / 1.2, 1)
            draw.fill(canvas, color, 2.5 - 1.5 * distance / head_size)
