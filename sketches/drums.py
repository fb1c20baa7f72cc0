"""Kick, snare and hat. It uses steps, euclid, envelopes and f.note."""

import numpy as np

from lcxl_anim import Frame, draw, euclid, hsv, steps

KICK = steps("x... ..x. x... ....")
SNARE = steps(".... x... .... x..o")
HAT = euclid(5, 8, step=0.5, swing=0.2)
HUE = steps([0.965, 0.8, 0.965, 1.05], step=4, glide=True)


def main(f: Frame) -> None:
    kick = KICK.envelope(f.beat, 1.2)
    snare = SNARE.envelope(f.beat, 1)
    hat = HAT.envelope(f.beat, 0.6)
    from_centre = np.hypot(f.x - 0.5, f.y - 0.5)
    f.leds += hsv(HUE(f.beat), 1, np.clip(5 * (0.22 + 0.33 * kick - from_centre), 0, 1))
    f.leds += hsv(0.6, 1, snare * (abs(f.x - 0.5) > 0.35))
    f.grid[0, int(f.beat * 2) % f.cols] += hsv(0.16, 0.7, hat)
    for number, rhythm in ((36, KICK), (38, SNARE), (42, HAT)):
        f.note(number, 0.9, channel=10, when=rhythm)
    for x, level in ((24, kick), (64, snare), (104, hat)):
        draw.circle(f.screen, x, 32, 17)
        draw.circle(f.screen, x, 32, 18 * level - 1, fill=True)
