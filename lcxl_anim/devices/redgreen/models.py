"""The table of red and green controllers. Apart from the XL's body, their sizes are chosen to look right."""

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


def _make_grid_button(row: int, col: int, box: Box, note: int) -> Element:
    return Element("button", "pad", box, box, row, col, note, is_note=True)


def _make_arrows(first_cc: int, x: float, y: float) -> list[Element]:
    """Return the four arrow buttons, in two rows of two. `x` and `y` are the centre of the first."""
    arrows = []
    for index, name in enumerate(("up", "down", "left", "right")):
        row, col = divmod(index, 2)
        arrows.append(_make_button(name, Box(x + 14 * col, y + 27 * row, 11, 11), first_cc + index))
    return arrows


def _make_xl_surface() -> Surface:
    elements = []
    for col in range(8):
        x = 20 + 24 * col
        for row, first_cc in enumerate((13, 29, 49)):
            y = 24 + 27 * row
            box = Box(x, y, 14, 14, is_round=True)
            light = Box(x, y + 12, 5, 2.5)
            elements.append(Element("knob", "knob", box, light, row, col, first_cc + col))
        elements.append(Element("fader", "fader", Box(x, 143, 14, 60), col=col, number=77 + col))
        note = 41 + col % 4 + 16 * (col // 4)
        elements.append(_make_grid_button(3, col, Box(x, 198, 20, 11), note))
        elements.append(_make_grid_button(4, col, Box(x, 217, 20, 11), note + 32))
    for index, name in enumerate(("device", "mute", "solo", "arm")):
        elements.append(_make_button(name, Box(219, 117 + 17.5 * index, 18, 11), 105 + index, is_note=True))
    elements.append(Element("fixed", "user", Box(212, 24, 11, 11), label="user"))
    elements.append(Element("fixed", "factory", Box(226, 24, 11, 11), label="fact"))
    return Surface(240, 240, elements + _make_arrows(104, 212, 51))


def _make_lc_surface() -> Surface:
    elements = []
    for col in range(8):
        x = 20 + 24 * col
        for row, first_cc in enumerate((21, 41)):
            box = Box(x, 24 + 27 * row, 14, 14, is_round=True)
            elements.append(Element("knob", "knob", box, row=row, col=col, number=first_cc + col))
        note = 9 + col % 4 + 16 * (col // 4)
        elements.append(_make_grid_button(0, col, Box(x, 84, 20, 20), note))
    return Surface(240, 110, elements + _make_arrows(114, 212, 57))


_LAUNCHPAD_SURFACE = make_launchpad_surface(
    [make_pad(row, col, 16 * row + col) for row in range(8) for col in range(8)]
    + [make_side_button(f"right{row + 1}", row, 8, 16 * row + 8, is_round=True, is_note=True) for row in range(8)]
    + [make_side_button(f"top{col + 1}", -1, col, 104 + col, is_round=True) for col in range(8)]
)

# The original Launchpad has no identity reply, so this must not match a name with any word that could be another
# model's.
_ORIGINAL_NAME_PATTERN = r"^(?!.*Launchpad (?!(Launchpad|MIDI|Port|In|Out)\b)[a-z]).*Launchpad"


def _make_launchpad(id: str, name: str, name_pattern: str, rate: int, identities: tuple[bytes, ...] = ()) -> Model:
    return Model(
        id=id,
        name=name,
        surface=_LAUNCHPAD_SURFACE,
        name_pattern=name_pattern,
        identities=identities,
        rate=rate,
        is_paced=True,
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
        id="lc",
        name="Launch Control",
        surface=_make_lc_surface(),
        name_pattern="Launch Control(?! XL)",
        product=0x0A,
    ),
]
# The rate of 400 messages a second is Novation's figure. The other two go no higher than what one owner of each has
# measured: 800 on the S, and 16,000 on the Mini.
_LAUNCHPADS = [
    _make_launchpad("launchpad", "Launchpad", _ORIGINAL_NAME_PATTERN, rate=400),
    _make_launchpad("launchpad-s", "Launchpad S", r"Launchpad S\b", rate=800, identities=(b"\x20\x00",)),
    _make_launchpad("launchpad-mini", "Launchpad Mini", "Launchpad Mini(?! MK3)", rate=4000, identities=(b"\x36\x00",)),
]
FAMILIES = [
    Family(LaunchControlDriver, LaunchControlEmulator, LaunchControl, _LAUNCH_CONTROLS, [check_writes_stay_hidden]),
    Family(LaunchpadDriver, LaunchpadEmulator, Launchpad, _LAUNCHPADS),
]
