"""MIDI's Universal Device Inquiry, which asks a device what it is, and the reply to it."""

from typing import NamedTuple

INQUIRY = bytes.fromhex("F0 7E 7F 06 01 F7")


class Identity(NamedTuple):
    """The family code and the firmware version that a device reports."""

    family: bytes
    version: bytes

    @property
    def is_bootloader(self) -> bool:
        return self.family[1] == 0x11


def parse(message: bytes) -> Identity | None:
    """Return the identity in a Novation device's reply, or None if the message is anything else."""
    if message[:2] == b"\xf0\x7e" and message[3:8] == b"\x06\x02\x00\x20\x29" and len(message) >= 17:
        return Identity(message[8:10], message[12:16])
    return None
