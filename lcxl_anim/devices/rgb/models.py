"""The table of RGB Launchpads. Ableton's and Bitwig's scripts, DrivenByMoss and Apollo Studio agree on its figures."""

from ..device import Device
from ..family import Family
from ..pads import make_launchpad_surface, make_pad, make_side_button
from ..surface import Element, Surface
from .driver import RgbDriver
from .emulator import RgbEmulator
from .protocol import RgbModel


def _make_surface(*extras: Element, is_round: bool, first_top_cc: int = 91, has_right_notes: bool = False) -> Surface:
    """Return the grid, the right column and the top row that every model has, with any extra elements."""
    grid = [make_pad(row, col, 10 * (8 - row) + col + 1) for row in range(8) for col in range(8)]
    right_column = [
        make_side_button(f"right{row + 1}", row, 8, 89 - 10 * row, is_round=is_round, is_note=has_right_notes)
        for row in range(8)
    ]
    top_row = [make_side_button(f"top{col + 1}", -1, col, first_top_cc + col, is_round=is_round) for col in range(8)]
    return make_launchpad_surface([*grid, *right_column, *top_row, *extras])


def _make_left_column(*, is_round: bool) -> list[Element]:
    return [make_side_button(f"left{row + 1}", row, -1, 80 - 10 * row, is_round=is_round) for row in range(8)]


def _make_bottom_row(name: str, *, row: float, first_cc: int, is_round: bool, size: float = 16) -> list[Element]:
    return [
        make_side_button(f"{name}{col + 1}", row, col, first_cc + col, is_round=is_round, size=size) for col in range(8)
    ]


_LOGO = make_side_button("logo", -1, 8, 99, is_round=False, size=11, kind="lamp")
_SECOND_PORT_PATTERN = (
    r"MIDI(IN|OUT)2|(LPX|LPMiniMK3) MIDI (In|Out)|(Launchpad (X|Mini MK3)).* (MIDI 2|(LPX|LPMiniMK3) MI)"
)

_MODELS = [
    RgbModel(
        id="launchpad-mk2",
        name="Launchpad MK2",
        surface=_make_surface(is_round=True, first_top_cc=104, has_right_notes=True),
        name_pattern="Launchpad MK2",
        identities=(b"\x69\x00",),
        product=0x18,
        take_over_commands=((0x22, 0),),
        hand_back_commands=(),
        led_command=0x0B,
        entry_prefix=(),
        max_level=63,
        max_leds_per_message=80,
    ),
    RgbModel(
        id="launchpad-pro",
        name="Launchpad Pro",
        surface=_make_surface(
            *_make_left_column(is_round=True),
            *_make_bottom_row("bottom", row=8, first_cc=1, is_round=True),
            make_side_button("logo", 8.7, 3.5, 99, is_round=True, size=5, kind="lamp"),
            is_round=True,
        ),
        name_pattern="Launchpad (Pro(?! MK3)|Open)",  # "Open" is the firmware that light-show makers use.
        port_pattern="Standalone|MIDI(IN|OUT)2|MIDI 2",
        identities=(b"\x51\x00",),
        product=0x10,
        take_over_commands=((0x21, 1), (0x2C, 3)),
        hand_back_commands=((0x2C, 0),),
        led_command=0x0B,
        entry_prefix=(),
        max_level=63,
        max_leds_per_message=78,
    ),
    RgbModel(
        id="launchpad-x",
        name="Launchpad X",
        surface=_make_surface(_LOGO, is_round=False),
        name_pattern="Launchpad X|LPX",
        port_pattern=_SECOND_PORT_PATTERN,
        identities=(b"\x03\x01",),
        product=0x0C,
        max_leds_per_message=81,
    ),
    RgbModel(
        id="launchpad-mini-mk3",
        name="Launchpad Mini MK3",
        surface=_make_surface(_LOGO, is_round=False),
        name_pattern="Launchpad Mini MK3|LPMiniMK3",
        port_pattern=_SECOND_PORT_PATTERN,
        identities=(b"\x13\x01",),
        product=0x0D,
        max_leds_per_message=81,
    ),
    RgbModel(
        id="launchpad-pro-mk3",
        name="Launchpad Pro MK3",
        surface=_make_surface(
            *_make_left_column(is_round=False),
            *_make_bottom_row("track", row=7.85, first_cc=101, is_round=False, size=12),
            *_make_bottom_row("bottom", row=8.5, first_cc=1, is_round=False, size=12),
            make_side_button("shift", -1, -1, 90, is_round=False, size=11),
            _LOGO,
            is_round=False,
        ),
        name_pattern="Launchpad Pro MK3|LPProMK3",
        port_pattern=r"^(?!.*(MIDI(IN|OUT)\d|DAW|DIN|MK3 MIDI [23]\b))",
        identities=(b"\x23\x01",),
        product=0x0E,
        mode_change_delay=0.1,
    ),
]
FAMILY = Family(RgbDriver, RgbEmulator, Device, _MODELS)
