"""The table of RGB Launchpads. Ableton's and Bitwig's scripts, DrivenByMoss and Apollo Studio agree on its figures."""

from ..device import Device
from ..family import Family
from ..pads import launchpad, pad, side
from ..surface import Element, Surface
from .driver import RgbDriver
from .emulator import RgbEmulator
from .protocol import RgbModel


def _surface(*more: Element, round: bool, top: int = 91, right_notes: bool = False) -> Surface:
    return launchpad(
        [pad(row, col, 10 * (8 - row) + col + 1) for row in range(8) for col in range(8)]
        + [side(f"right{n + 1}", n, 8, 89 - 10 * n, round=round, note=right_notes) for n in range(8)]
        + [side(f"top{n + 1}", -1, n, top + n, round=round) for n in range(8)]
        + list(more)
    )


def _left(round: bool) -> list[Element]:
    return [side(f"left{n + 1}", n, -1, 80 - 10 * n, round=round) for n in range(8)]


def _below(name: str, row: float, first: int, round: bool, size: float = 16) -> list[Element]:
    return [side(f"{name}{n + 1}", row, n, first + n, round=round, size=size) for n in range(8)]


_LOGO = side("logo", -1, 8, 99, round=False, size=11, kind="lamp")
_SECOND_PORT = r"MIDI(IN|OUT)2|(Launchpad (X|Mini MK3)).* (MIDI 2|(LPX|LPMiniMK3) MI)"

_MODELS = [
    RgbModel(
        id="launchpad-mk2",
        name="Launchpad MK2",
        surface=_surface(round=True, top=104, right_notes=True),
        called="Launchpad MK2",
        identities=(b"\x69\x00",),
        product=0x18,
        take_over=((0x22, 0),),
        hand_back=(),
        command=0x0B,
        entry=(),
        top=63,
        most=80,
    ),
    RgbModel(
        id="launchpad-pro",
        name="Launchpad Pro",
        surface=_surface(
            *_left(True),
            *_below("bottom", 8, 1, True),
            side("logo", 8.7, 3.5, 99, round=True, size=5, kind="lamp"),
            round=True,
        ),
        called="Launchpad (Pro(?! MK3)|Open)",  # "Open" is the firmware that light-show makers use
        port="Standalone|MIDI(IN|OUT)2|MIDI 2",
        identities=(b"\x51\x00",),
        product=0x10,
        take_over=((0x21, 1), (0x2C, 3)),
        hand_back=((0x2C, 0),),
        command=0x0B,
        entry=(),
        top=63,
        most=78,
    ),
    RgbModel(
        id="launchpad-x",
        name="Launchpad X",
        surface=_surface(_LOGO, round=False),
        called="Launchpad X|LPX",
        port=_SECOND_PORT,
        identities=(b"\x03\x01",),
        product=0x0C,
        most=81,
    ),
    RgbModel(
        id="launchpad-mini-mk3",
        name="Launchpad Mini MK3",
        surface=_surface(_LOGO, round=False),
        called="Launchpad Mini MK3|LPMiniMK3",
        port=_SECOND_PORT,
        identities=(b"\x13\x01",),
        product=0x0D,
        most=81,
    ),
    RgbModel(
        id="launchpad-pro-mk3",
        name="Launchpad Pro MK3",
        surface=_surface(
            *_left(False),
            *_below("track", 7.85, 101, False, 12),
            *_below("bottom", 8.5, 1, False, 12),
            side("shift", -1, -1, 90, round=False, size=11),
            _LOGO,
            round=False,
        ),
        called="Launchpad Pro MK3|LPProMK3",
        port=r"^(?!.*(MIDI(IN|OUT)\d|DAW|DIN|MK3 MIDI [23]\b))",
        identities=(b"\x23\x01",),
        product=0x0E,
        settle=0.1,
    ),
]
FAMILY = Family(RgbDriver, RgbEmulator, Device, _MODELS)
