"""A model is a row of data."""

import math
from dataclasses import dataclass
from functools import cached_property

from .surface import Surface

NOVATION_HEADER = bytes.fromhex("F0 00 20 29 02")


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    id: str
    name: str
    surface: Surface
    name_pattern: str  # a pattern that the names of all its ports match
    port_pattern: str = ""  # and one that only the port to use matches
    identities: tuple[bytes, ...] = ()  # family codes in its identity reply, where known
    product: int = 0  # its byte in Novation's SysEx header
    rate: float = math.inf  # LED messages a second
    paced: bool = False  # its messages must be evenly spaced, and not sent in bursts

    @cached_property
    def header(self) -> bytes:
        return NOVATION_HEADER + bytes([self.product])

    def sysex(self, *data: int) -> bytes:
        return self.header + bytes(data) + b"\xf7"
