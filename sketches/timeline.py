"""An intro, a build and a drop, each at its time in the song. It uses cues and f.progress."""

from lcxl_anim import Frame, cues, draw, gradient, noise, pulse

DUSK = ["black", "#100038", "#3000c0", "#ff0038", "#ffb000"]


def intro(f: Frame) -> None:
    f.leds = gradient(DUSK, noise(f.x * 3, f.y * 3, f.beat / 2) * (1 + f.progress / 2))
    draw.text(f.screen, "Intro", size=22)


def build(f: Frame) -> None:
    f.leds = gradient("fire", 1 - f.y + pulse(f.beat) / 5) * (f.y > 0.9 - f.progress)[:, None]
    draw.rect(f.screen, 0, 28, 128 * f.progress, 8)


def drop(f: Frame) -> None:
    f.leds = gradient(["violet", "#ff0038", "gold"], f.x) * pulse(f.beat, 1 + 8 * abs(f.y - 0.5))[:, None]


main = cues({0: intro, 8: (build, "wipe"), "0:16": drop, "0:32": (intro, "crossfade")}, fade=2)
