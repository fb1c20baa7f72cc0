"""The table of red and green controllers. Apart from the XL's body, sizes are drawn to look right."""

from ..family import Family
from ..model import Model
from ..pads import make_launchpad_surface, make_pad, make_side_button
from ..surface import Box, Element, Surface
from .commands import LaunchControl, Launchpad
from .driver import LaunchControlDriver, LaunchpadDriver
from .emulator import LaunchControlEmulator, LaunchpadEmulator
from .experiments import check_writes_stay_hidden


def _make_button(name: str, box: Box, number: int, is_note: bool = False) -> Element:
    return Element("button", name, box, box, number=number, is_note=is_note, label=name)


def _make_pad(row: int, col: int, box: Box, note: int) -> Element:
    return Element("button", "pad", box, box, row, col, note, is_note=True)


def _make_arrows(first: int, x: float, y: float) -> list[Element]:
    names = enumerate(("up", "down", "left", "right"))
    return [_make_button(name, Box(x + 14 * (n % 2), y + 27 * (n // 2), 11, 11), first + n) for n, name in names]


def _make_xl_surface() -> Surface:
    elements = []
    for col in range(8):
        x, note = 20 + 24 * col, 41 + col % 4 + 16 * (col // 4)
        for row, first in enumerate((13, 29, 49)):
            y = 24 + 27 * row
            elements.append(
                Element("knob", "knob", Box(x, y, 14, 14, True), Box(x, y + 12, 5, 2.5), row, col, first + col)
            )
        elements.append(Element("fader", "fader", Box(x, 143, 14, 60), col=col, number=77 + col))
        elements += [_make_pad(3, col, Box(x, 198, 20, 11), note), _make_pad(4, col, Box(x, 217, 20, 11), note + 32)]
    for n, name in enumerate(("device", "mute", "solo", "arm")):
        elements.append(_make_button(name, Box(219, 117 + 17.5 * n, 18, 11), 105 + n, is_note=True))
    elements += [
        Element("fixed", name, Box(212 + 14 * n, 24, 11, 11), label=name[:4])
        for n, name in enumerate(("user", "factory"))
    ]
    return Surface(240, 240, elements + _make_arrows(104, 212, 51))


def _make_lc_surface() -> Surface:
    elements = []
    for col in range(8):
        x = 20 + 24 * col
        elements += [
            Element("knob", "knob", Box(x, 24 + 27 * n, 14, 14, True), None, n, col, 21 + 20 * n + col) for n in (0, 1)
        ]
        elements.append(_make_pad(0, col, Box(x, 84, 20, 20), 9 + col % 4 + 16 * (col // 4)))
    return Surface(240, 110, elements + _make_arrows(114, 212, 57))


_PADS = make_launchpad_surface(
    [make_pad(row, col, 16 * row + col) for row in range(8) for col in range(8)]
    + [make_side_button(f"right{n + 1}", n, 8, 16 * n + 8, is_round=True, is_note=True) for n in range(8)]
    + [make_side_button(f"top{n + 1}", -1, n, 104 + n, is_round=True) for n in range(8)]
)


# It cannot be asked who it is, so it must not claim a name with any word that could be another model's.
_ORIGINAL = r"^(?!.*Launchpad (?!(Launchpad|MIDI|Port|In|Out)\b)[a-z]).*Launchpad"


def _make_launchpad(id: str, name: str, name_pattern: str, rate: int, *identities: bytes) -> Model:
    return Model(
        id=id, name=name, surface=_PADS, name_pattern=name_pattern, identities=identities, rate=rate, paced=True
    )


_LAUNCH_CONTROLS = [
    Model(
        id="lcxl",
        name="Launch Control XL",
        surface=_make_xl_surface(),
        name_pattern="Launch Control XL",
        port_pattern=r"^(?!.*(HUI|MIDI(IN|OUT)2|MIDI 2|:1$))",
        identities=(b"\x61\x00",),
        product=0x11,
    ),
    Model(
        id="lc", name="Launch Control", surface=_make_lc_surface(), name_pattern="Launch Control(?! XL)", product=0x0A
    ),
]
_LAUNCHPADS = [
    # 400 is Novation's figure. The others are held under what one owner of each has measured: 800 and 16,000.
    _make_launchpad("launchpad", "Launchpad", _ORIGINAL, 400),
    _make_launchpad("launchpad-s", "Launchpad S", r"Launchpad S\b", 800, b"\x20\x00"),
    _make_launchpad("launchpad-mini", "Launchpad Mini", "Launchpad Mini(?! MK3)", 4000, b"\x36\x00"),
]
FAMILIES = [
    Family(LaunchControlDriver, LaunchControlEmulator, LaunchControl, _LAUNCH_CONTROLS, [check_writes_stay_hidden]),
    Family(LaunchpadDriver, LaunchpadEmulator, Launchpad, _LAUNCHPADS),
]
