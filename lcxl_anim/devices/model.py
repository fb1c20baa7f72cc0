"""The data that describes one model of device."""

import math
from dataclasses import dataclass
from functools import cached_property

from .surface import Surface

NOVATION_HEADER = bytes.fromhex("F0 00 20 29 02")


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """One model of controller, or one strip. It is only data: the behaviour is in the classes of its family."""

    id: str
    name: str
    surface: Surface
    name_pattern: str = ""  # A regular expression that the names of all its ports match.
    port_pattern: str = ""  # Of those ports, only the one that a show uses matches this.
    identities: tuple[bytes, ...] = ()  # The family codes in its identity reply, where they are known.
    product: int = 0  # Its byte in Novation's SysEx header.
    rate: float = math.inf  # The most LED messages that it is sent in a second.
    is_paced: bool = False  # True if its messages must be evenly spaced, and not sent in bursts.
    max_fps: float = math.inf  # The most frames that it is sent in a second, however small they are.
    is_midi: bool = True  # True if it is reached through MIDI ports, and so is limited by USB.

    @property
    def destination(self) -> object:
        """What two shows cannot both send to."""
        return self.id

    def check_beside(self, other: "Model") -> None:
        """Raise ValueError if one show cannot have both this device and another."""

    @cached_property
    def header(self) -> bytes:
        return NOVATION_HEADER + bytes([self.product])

    def sysex(self, *data: int) -> bytes:
        """Return a whole SysEx message for this model, with its header and its closing F7."""
        return self.header + bytes(data) + b"\xf7"
