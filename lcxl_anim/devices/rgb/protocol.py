"""What differs between the RGB Launchpads."""

from dataclasses import dataclass

from ..model import Model


@dataclass(frozen=True, kw_only=True, eq=False)
class RgbModel(Model):
    take_over_commands: tuple[tuple[int, ...], ...] = ((0x0E, 1),)  # SysEx commands, in order
    hand_back_commands: tuple[tuple[int, ...], ...] = ((0x0E, 0),)
    mode_change_delay: float = 0.01  # seconds that a change of mode needs
    led_command: int = 0x03  # sets LEDs
    entry_prefix: tuple[int, ...] = (0x03,)  # what comes before each LED's number and colour
    max_level: int = 127  # full drive
    max_leds: int = 106  # LEDs in one message
