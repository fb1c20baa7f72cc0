"""Rings from each press and each beat. f.events and f.state."""

import numpy as np

from lcxl_anim import Frame, hsv, noise


def main(f: Frame) -> None:
    rings = f.state.setdefault("rings", [])
    rings += [(event.x, event.y, f.t) for event in f.events if event.kind == "press"]
    if f.every(1) or not rings:
        rings.append((noise(round(f.beat)), noise(round(f.beat), seed=1), f.t))
    rings[:] = [ring for ring in rings if f.t - ring[2] < 1.6][-16:]
    for x, y, born in rings:
        age = f.t - born
        off_the_ring = np.hypot(f.x - x, f.y - y) - 0.08 - 0.7 * age
        f.leds += hsv(0.5 + born / 9, 1, np.exp(-((off_the_ring / 0.09) ** 2)) * (1 - age / 1.6))
