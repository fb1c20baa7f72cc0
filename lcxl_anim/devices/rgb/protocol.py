"""The details of the protocol that differ between the RGB Launchpads."""

from dataclasses import dataclass

from ..model import Model

Command = tuple[int, ...]  # The bytes of a SysEx message, between its header and its F7.


@dataclass(frozen=True, kw_only=True, eq=False)
class RgbModel(Model):
    """A model of RGB Launchpad. The default commands are those of the X, the Mini MK3 and the Pro MK3."""

    take_over_commands: tuple[Command, ...] = ((0x0E, 1),)  # These give the host control of the LEDs, in order.
    hand_back_commands: tuple[Command, ...] = ((0x0E, 0),)  # These return the device to its own mode.
    mode_change_delay: float = 0.01  # The seconds to wait after each of those commands.
    led_command: int = 0x03  # The SysEx command that sets LEDs.
    entry_prefix: tuple[int, ...] = (0x03,)  # In that command, this comes before each LED's number and colour.
    max_level: int = 127  # The level of red, green or blue at full brightness.
    max_leds_per_message: int = 106  # The most LEDs that one message can set.
