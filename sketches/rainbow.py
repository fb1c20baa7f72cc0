"""The least that a sketch needs: colour from place and beat."""

from lcxl_anim import Frame, hsv, pulse


def main(f: Frame) -> None:
    f.leds[:] = hsv((f.x + f.y) / 2 - f.bar / 2, 1, 0.25 + 0.75 * pulse(f.beat - f.x / 2))
