"""Flames from noise and a gradient. f.param puts their height on a knob."""

from typing import Any

import numpy as np

from lcxl_anim import Frame, draw, gradient, noise, places, pulse

X, Y = places(np.zeros((32, 64), np.float32))  # half of the screen's detail is enough


def heat(f: Frame, x: Any, y: Any) -> Any:
    height = f.param("height", 0.3, 1.5, default=0.85) + 0.1 * pulse(f.beat)
    return 1 - (1.1 - y) / (height * (0.25 + 1.3 * noise(x * 5, y * 2.5 + f.t * 3.5, f.t * 0.7)))


def main(f: Frame) -> None:
    f.leds[:] = gradient("fire", heat(f, f.x, f.y))
    draw.picture(f.screen, 2 * heat(f, 2 * X, Y) - 0.3)
