"""The table of red and green controllers. Apart from the XL's body, sizes are drawn to look right."""

from ..family import Family
from ..model import Model
from ..pads import launchpad, pad, side
from ..surface import Box, Element, Surface
from .commands import LaunchControl, Launchpad
from .driver import LaunchControlDriver, LaunchpadDriver
from .emulator import LaunchControlEmulator, LaunchpadEmulator
from .experiments import writes_stay_hidden


def _button(name: str, box: Box, number: int, note: bool = False) -> Element:
    return Element("button", name, box, box, number=number, note=note, label=name)


def _pad(row: int, col: int, box: Box, note: int) -> Element:
    return Element("button", "pad", box, box, row, col, note, note=True)


def _arrows(first: int, x: float, y: float) -> list[Element]:
    names = enumerate(("up", "down", "left", "right"))
    return [_button(name, Box(x + 14 * (n % 2), y + 27 * (n // 2), 11, 11), first + n) for n, name in names]


def _xl() -> Surface:
    elements = []
    for col in range(8):
        x, note = 20 + 24 * col, 41 + col % 4 + 16 * (col // 4)
        for row, first in enumerate((13, 29, 49)):
            y = 24 + 27 * row
            elements.append(
                Element("knob", "knob", Box(x, y, 14, 14, True), Box(x, y + 12, 5, 2.5), row, col, first + col)
            )
        elements.append(Element("fader", "fader", Box(x, 143, 14, 60), col=col, number=77 + col))
        elements += [_pad(3, col, Box(x, 198, 20, 11), note), _pad(4, col, Box(x, 217, 20, 11), note + 32)]
    for n, name in enumerate(("device", "mute", "solo", "arm")):
        elements.append(_button(name, Box(219, 117 + 17.5 * n, 18, 11), 105 + n, note=True))
    elements += [
        Element("fixed", name, Box(212 + 14 * n, 24, 11, 11), label=name[:4])
        for n, name in enumerate(("user", "factory"))
    ]
    return Surface(240, 240, elements + _arrows(104, 212, 51))


def _lc() -> Surface:
    elements = []
    for col in range(8):
        x = 20 + 24 * col
        elements += [
            Element("knob", "knob", Box(x, 24 + 27 * n, 14, 14, True), None, n, col, 21 + 20 * n + col) for n in (0, 1)
        ]
        elements.append(_pad(0, col, Box(x, 84, 20, 20), 9 + col % 4 + 16 * (col // 4)))
    return Surface(240, 110, elements + _arrows(114, 212, 57))


_PADS = launchpad(
    [pad(row, col, 16 * row + col) for row in range(8) for col in range(8)]
    + [side(f"right{n + 1}", n, 8, 16 * n + 8, round=True, note=True) for n in range(8)]
    + [side(f"top{n + 1}", -1, n, 104 + n, round=True) for n in range(8)]
)


# It cannot be asked who it is, so it must not claim a name with any word that could be another model's.
_ORIGINAL = r"^(?!.*Launchpad (?!(Launchpad|MIDI|Port|In|Out)\b)[a-z]).*Launchpad"


def _launchpad(id: str, name: str, called: str, rate: int, *identities: bytes) -> Model:
    return Model(id=id, name=name, surface=_PADS, called=called, identities=identities, rate=rate, paced=True)


_LAUNCH_CONTROLS = [
    Model(
        id="lcxl",
        name="Launch Control XL",
        surface=_xl(),
        called="Launch Control XL",
        port=r"^(?!.*(HUI|MIDI(IN|OUT)2|MIDI 2|:1$))",
        identities=(b"\x61\x00",),
        product=0x11,
    ),
    Model(id="lc", name="Launch Control", surface=_lc(), called="Launch Control(?! XL)", product=0x0A),
]
_LAUNCHPADS = [
    # 400 is Novation's figure. The others are held under what one owner of each has measured: 800 and 16,000.
    _launchpad("launchpad", "Launchpad", _ORIGINAL, 400),
    _launchpad("launchpad-s", "Launchpad S", r"Launchpad S\b", 800, b"\x20\x00"),
    _launchpad("launchpad-mini", "Launchpad Mini", "Launchpad Mini(?! MK3)", 4000, b"\x36\x00"),
]
FAMILIES = [
    Family(LaunchControlDriver, LaunchControlEmulator, LaunchControl, _LAUNCH_CONTROLS, [writes_stay_hidden]),
    Family(LaunchpadDriver, LaunchpadEmulator, Launchpad, _LAUNCHPADS),
]
