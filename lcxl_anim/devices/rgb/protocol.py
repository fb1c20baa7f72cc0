"""What differs between the RGB Launchpads."""

from dataclasses import dataclass

from ..model import Model


@dataclass(frozen=True, kw_only=True, eq=False)
class RgbModel(Model):
    take_over: tuple[tuple[int, ...], ...] = ((0x0E, 1),)  # SysEx commands, in order
    hand_back: tuple[tuple[int, ...], ...] = ((0x0E, 0),)
    settle: float = 0.01  # seconds that a change of mode needs
    command: int = 0x03  # sets LEDs
    entry: tuple[int, ...] = (0x03,)  # what comes before each LED's number and colour
    top: int = 127  # full drive
    most: int = 106  # LEDs in one message
