"""Rings from each press and each beat. It uses f.events and f.state."""

import numpy as np

from lcxl_anim import Frame, chance, color, draw

COLORS = color(["#00d0ff", "#ff0038", "#ffb000"])
LIFE = 1.2  # The seconds for which a ring lasts.


def main(f: Frame) -> None:
    rings = f.state.setdefault("rings", [])
    rings += [(event.x, event.y, f.t, COLORS[2]) for event in f.events if event.kind == "press"]
    if f.every(1) or not rings:
        rings.append((0.25 + chance(f.beat) / 2, 0.25 + chance(f.beat, seed=1) / 2, f.t, COLORS[int(f.beat) % 2]))
    rings[:] = [ring for ring in rings if f.t - ring[2] < LIFE][-16:]
    for x, y, born, ink in rings:
        age = (f.t - born) / LIFE
        on_the_ring = np.clip(1.7 - 12 * abs(np.hypot(f.x - x, f.y - y) - 0.1 - 0.8 * age), 0, 1)[:, None]
        f.leds += (ink * (1 - age**2) - f.leds) * on_the_ring
        for behind in (0, 3, 8):
            draw.circle(f.screen, 128 * x, 64 * y, 90 * age - behind)
