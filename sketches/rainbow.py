"""The least that a sketch needs: colour from position and beat."""

from lcxl_anim import Frame, hsv, polar, pulse


def main(f: Frame) -> None:
    f.leds[:] = hsv((f.x + f.y) / 2 - f.bar / 2, 1, 0.55 + 0.45 * pulse(f.beat - f.x / 2))
    f.screen[:] = pulse(f.beat - 2 * polar(f.screen)[0])
