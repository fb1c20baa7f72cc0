"""The table of the XL 3 and the smaller LC 3. The XL 3's sizes are measured; the LC 3's are chosen to look right."""

from ..family import Family
from ..model import Model
from ..surface import Box, Element, Surface
from .commands import LaunchControl3
from .driver import Xl3Driver
from .emulator import Xl3Emulator
from .experiments import EXPERIMENTS
from .protocol import SHIFT

_COLUMN_CENTERS = [58.7 + 24.06 * col for col in range(8)]  # In millimetres from the left.
_KNOB_ROW_CENTERS = (29, 59, 89)  # In millimetres from the top.


def _make_button(
    name: str, x: float, y: float, width: float, cc: int, row: int | None = None, col: int | None = None
) -> Element:
    light = Box(x, y - 3, min(9, width - 5), 1.4)
    return Element("button", name, Box(x, y, width, 11), light, row, col, cc, label=name if row is None else "")


def _make_knob(x: float, y: float, row: int, col: int) -> Element:
    light = Box(x, y + 10, 4, 1.8)
    cc = 13 + 8 * row + col
    return Element("knob", "knob", Box(x, y, 12, 12, is_round=True), light, row, col, cc)


def _make_shared_elements(knob_rows: int, shift_y: float) -> list[Element]:
    """Return the elements that both models have."""
    knobs = [
        _make_knob(x, y, row, col)
        for row, y in enumerate(_KNOB_ROW_CENTERS[:knob_rows])
        for col, x in enumerate(_COLUMN_CENTERS)
    ]
    return [
        *knobs,
        _make_button("up", x=16.5, y=59, width=11, cc=106),
        _make_button("down", x=28.5, y=59, width=11, cc=107),
        _make_button("left", x=16.5, y=89, width=11, cc=103),
        _make_button("right", x=28.5, y=89, width=11, cc=102),
        Element("screen", "screen", Box(22.5, 29, 28, 17)),
        Element("button", "shift", Box(22.5, shift_y, 23, 11), number=SHIFT, label="shift"),
        Element("fixed", "mode", Box(22.5, shift_y + 12, 23, 11), label="mode"),
    ]


def _make_pads(row: int, y: float, first_cc: int) -> list[Element]:
    return [_make_button("pad", x, y, 22, first_cc + col, row, col) for col, x in enumerate(_COLUMN_CENTERS)]


def _make_faders() -> list[Element]:
    return [
        Element("fader", "fader", Box(x, 149, 17, 68), col=col, number=5 + col) for col, x in enumerate(_COLUMN_CENTERS)
    ]


def _make_logo(y: float) -> Element:
    return Element("button", "logo", Box(40.5, y, 10, 11), number=104)


_XL3_ELEMENTS = [
    *_make_shared_elements(knob_rows=3, shift_y=164),
    *_make_pads(row=3, y=204, first_cc=37),
    *_make_pads(row=4, y=223, first_cc=45),
    *_make_faders(),
    _make_button("record", x=22.5, y=122, width=23, cc=118),
    _make_button("play", x=22.5, y=135, width=23, cc=116),
    _make_button("solo", x=22, y=204, width=23, cc=65),
    _make_button("mute", x=22, y=223, width=23, cc=66),
    _make_logo(y=204),
]
_LC3_ELEMENTS = [
    *_make_shared_elements(knob_rows=2, shift_y=116),
    *_make_pads(row=2, y=89, first_cc=37),
    _make_button("function", x=22.5, y=104, width=23, cc=66),
    _make_logo(y=104),
]


def _make_model(id: str, name: str, surface: Surface, name_pattern: str, product: int, first_identity: int) -> Model:
    return Model(
        id=id,
        name=name,
        surface=surface,
        name_pattern=name_pattern,
        port_pattern="DAW|MIDI(IN|OUT)2|:.*MIDI 2",
        # The controller's own Device ID setting, from 1 to 8, changes the family code in its identity reply.
        identities=tuple(bytes([first_identity + n, 1]) for n in range(8)),
        product=product,
        rate=1440,  # No limit is published, but 40 LEDs at 30 frames a second are known to work.
    )


_MODELS = [
    _make_model(
        id="lcxl3",
        name="Launch Control XL 3",
        surface=Surface(250, 239, _XL3_ELEMENTS),
        name_pattern=r"\bLCXL3 ",
        product=0x15,
        first_identity=0x48,
    ),
    _make_model(
        id="lc3",
        name="Launch Control 3",
        surface=Surface(250, 143, _LC3_ELEMENTS),
        name_pattern=r"\bLC3 ",
        product=0x16,
        first_identity=0x57,
    ),
]
FAMILY = Family(Xl3Driver, Xl3Emulator, LaunchControl3, _MODELS, EXPERIMENTS)
