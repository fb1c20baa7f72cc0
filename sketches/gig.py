"""Three songs of three scenes, with a strobe, tap and blackout. It uses scenes and f.show."""

from collections.abc import Callable

from lcxl_anim import Frame, draw, gradient, launch, noise, pulse, scenes, square, stack


def song(title: str, colors: str | list[str]) -> Callable[[Frame], object]:
    def intro(f: Frame) -> None:
        f.leds = gradient(colors, 1.3 * noise(f.x * 3, f.y * 3, f.beat / 2) - 0.1) * f.param("glow", default=0.8)

    def verse(f: Frame) -> None:
        f.leds = gradient(colors, f.y) * pulse(f.beat / 2 - f.x)[:, None]

    def drop(f: Frame) -> None:
        f.leds = gradient(colors, 1 - f.y) * pulse(f.beat - abs(f.x - 0.5) - abs(f.y - 0.5))[:, None]

    return stack(scenes(intro, verse, drop, fade=1), lambda f: draw.text(f.screen, title, size=22), name=title)


def desk(f: Frame) -> None:
    f.show.brightness = f.param("master", default=1, fader=7)
    if f.pressed((-2, 0)) or f.pressed("record"):
        f.show.tap()
    if f.pressed((-2, 1)) or f.pressed("mute"):
        f.show.blackout = not f.show.blackout


MOSS = ["black", "#000030", "#0020b0", "#00ff66", "#ffe040"]
NEON = ["#ff0038", "#ff00c0", "#4000b0", "#00ff66"]
songs = scenes(song("Moss", MOSS), song("Ember", "fire"), song("Neon", NEON), quantize=4)
main = stack(songs, launch({(-1, 7): lambda f: f.leds.fill(square(f.beat * 4))}, "hold"), desk)
