"""Noise through a gradient. f.param puts its height on a knob."""

from lcxl_anim import Frame, gradient, noise, pulse


def main(f: Frame) -> None:
    height = f.param("height", 0.3, 1.5, default=0.85) + 0.1 * pulse(f.beat)
    flicker = noise(f.x * 5, f.y * 2.5 + f.t * 3.5, f.t * 0.7)
    f.leds[:] = gradient("fire", 1 - (1.1 - f.y) / (height * (0.25 + 1.3 * flicker)))
