"""A ring from every pad that you hit, over a slow tide. It uses launch and f.trigger."""

import numpy as np

from lcxl_anim import Frame, draw, gradient, hsv, launch, noise, stack


def tide(f: Frame) -> None:
    f.leds = gradient(["black", "#000038", "#0020a0", "#008060"], noise(f.x * 2, f.y * 2, f.beat / 2))
    draw.text(f.screen, "Hit a pad")


def ring(f: Frame) -> None:
    distance = abs(np.hypot(f.x - f.trigger.x, f.y - f.trigger.y) - 0.8 * f.progress)
    f.leds = hsv(f.trigger.x + f.trigger.y / 3, 0.8, np.clip(1.5 - 10 * distance, 0, 1) * (1 - f.progress**2))


main = stack(tide, launch({"pad": ring}, beats=2, blend="max"), blend="add")
