"""A whole show of 32 bars. It uses sequence, stack and launch."""

import numpy as np

from lcxl_anim import Frame, draw, gradient, launch, layer, mirror, noise, pulse, rotate, saw, sequence, stack

COLD = ["black", "#100038", "#2000b0", "#00a0b0", "#00ff66"]
WARM = ["#ff0038", "#ff5000", "#ffd000", "#b000ff", "#ff0038"]


def mist(f: Frame) -> None:
    f.leds[:] = gradient(COLD, 1.4 * noise(f.x * 3, f.y * 3, f.beat / 2) - 0.2) * min(0.5 + f.bar / 6, 1)


def rain(f: Frame) -> None:
    f.leds[:] = gradient(COLD, pulse(f.beat / 2 - f.y / 2 + 3 * noise(f.x * 16), 4))


def rise(f: Frame) -> None:
    f.leds[:] = gradient(WARM[:3], 1 - f.y) * np.clip(6 * (f.y - 0.8 + f.bar / 4 + 0.15 * pulse(f.beat)), 0, 1)[:, None]


def rings(f: Frame) -> None:
    radius = np.hypot(f.x - 0.5, f.y - 0.5)
    f.leds[:] = gradient(WARM, saw(radius - f.bar / 2)) * pulse(f.beat - 1.5 * radius, 1.5)[:, None]


def beams(f: Frame) -> None:
    f.leds[:] = gradient(WARM, saw(f.x + f.bar)) * pulse(f.x + f.y / 2 + f.beat / 2, 3)[:, None]


def counter(f: Frame) -> None:
    draw.text(f.screen, f"{int(f.bar) % 32 + 1}.{int(f.beat) % 4 + 1}", y=10, size=30)
    draw.rect(f.screen, 0, 54, 128, 8, fill=False)
    draw.rect(f.screen, 0, 54, 128 * saw(f.bar / 32), 8)


def flourish(f: Frame) -> None:
    f.leds = np.exp(-(((f.x + 1 - f.y - 2.4 * f.beat) / 0.2) ** 2))


sections = sequence(
    (mist, 16),
    (stack(layer(mist, opacity=0.5), layer(rain, "screen")), 16),
    (rise, 16, "wipe"),
    (rings, 32, "cut"),
    (mirror(beams, "xy", fold=True), 16, "dissolve"),
    (stack(rotate(beams, lambda f: 45 * f.beat), layer(rings, "max", 0.6)), 16, "cut"),
    (rain, 16),
    transition="crossfade",
    fade=2,
)
main = stack(sections, counter, layer(launch({(-1, 0): flourish}), "add"))
