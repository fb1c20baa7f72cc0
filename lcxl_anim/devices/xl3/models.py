"""The table of the XL 3 and its smaller sibling. The XL 3's sizes are measured; the LC 3's are drawn to look right."""

from ..family import Family
from ..model import Model
from ..surface import Box, Element, Surface
from .commands import LaunchControl3
from .driver import Xl3Driver
from .emulator import Xl3Emulator
from .experiments import EXPERIMENTS
from .protocol import SHIFT

_COLUMNS = list(enumerate(58.7 + 24.06 * n for n in range(8)))


def _make_button(
    name: str, x: float, y: float, width: float, cc: int, row: int | None = None, col: int | None = None
) -> Element:
    light = Box(x, y - 3, min(9, width - 5), 1.4)
    return Element("button", name, Box(x, y, width, 11), light, row, col, cc, label=name if row is None else "")


def _make_shared_elements(knob_rows: int, shift_y: float) -> list[Element]:
    knobs = [
        Element("knob", "knob", Box(x, y, 12, 12, True), Box(x, y + 10, 4, 1.8), row, col, 13 + 8 * row + col)
        for row, y in enumerate((29, 59, 89)[:knob_rows])
        for col, x in _COLUMNS
    ]
    arrows = [("up", 16.5, 59, 106), ("down", 28.5, 59, 107), ("left", 16.5, 89, 103), ("right", 28.5, 89, 102)]
    return [
        *knobs,
        *(_make_button(name, x, y, 11, cc) for name, x, y, cc in arrows),
        Element("screen", "screen", Box(22.5, 29, 28, 17)),
        Element("button", "shift", Box(22.5, shift_y, 23, 11), number=SHIFT, label="shift"),
        Element("fixed", "mode", Box(22.5, shift_y + 12, 23, 11), label="mode"),
    ]


def _make_pads(row: int, y: float, first: int) -> list[Element]:
    return [_make_button("pad", x, y, 22, first + col, row, col) for col, x in _COLUMNS]


def _make_logo(y: float) -> Element:
    return Element("button", "logo", Box(40.5, y, 10, 11), number=104)


_XL3 = [
    *_make_shared_elements(3, 164),
    *_make_pads(3, 204, 37),
    *_make_pads(4, 223, 45),
    *(Element("fader", "fader", Box(x, 149, 17, 68), col=col, number=5 + col) for col, x in _COLUMNS),
    _make_button("record", 22.5, 122, 23, 118),
    _make_button("play", 22.5, 135, 23, 116),
    _make_button("solo", 22, 204, 23, 65),
    _make_button("mute", 22, 223, 23, 66),
    _make_logo(204),
]
_LC3 = [
    *_make_shared_elements(2, 116),
    *_make_pads(2, 89, 37),
    _make_button("function", 22.5, 104, 23, 66),
    _make_logo(104),
]


def _make_model(id: str, name: str, surface: Surface, name_pattern: str, product: int, first_identity: int) -> Model:
    return Model(
        id=id,
        name=name,
        surface=surface,
        name_pattern=name_pattern,
        port_pattern="DAW|MIDI(IN|OUT)2|:.*MIDI 2",
        identities=tuple(bytes([first_identity + n, 1]) for n in range(8)),  # one for each device id
        product=product,
        rate=1440,  # no limit is published; 40 LEDs at 30 frames a second are known to work
    )


_MODELS = [
    _make_model("lcxl3", "Launch Control XL 3", Surface(250, 239, _XL3), r"\bLCXL3 ", 0x15, 0x48),
    _make_model("lc3", "Launch Control 3", Surface(250, 143, _LC3), r"\bLC3 ", 0x16, 0x57),
]
FAMILY = Family(Xl3Driver, Xl3Emulator, LaunchControl3, _MODELS, EXPERIMENTS)
