"""Reading and writing the Custom Mode slots, one page at a time, over the XL 3's main MIDI port."""

from typing import Protocol

from ...formats.custom_mode import CustomMode
from ...formats.custom_pages import PAGES, PREFIX, READ, REPLY, WRITE_ACK, Pages
from ...util import validate
from ...util.wording import format_list

REPLY_TIMEOUT = 3.0  # The seconds to wait for a reply. One usually takes 20-40 ms, but over 2 s after a write.


class Ask(Protocol):
    """A function that exchanges messages with the device."""

    def __call__(self, message: bytes, start: bytes, may_repeat: bool = True) -> bytes:
        """Send a message, and return the first reply that begins with `start`."""


def to_slot_index(slot: int) -> int:
    """Check a slot's number, which counts from 1, and return its index in messages."""
    return validate.integer("the slot (16 is fixed)", slot, 1, 15) - 1


def read_slot(ask: Ask, slot: int) -> CustomMode:
    index = to_slot_index(slot)
    replies = []
    for page in PAGES:
        request = PREFIX + bytes([READ, page, index, 0xF7])
        replies.append(ask(request, PREFIX + bytes([REPLY, page])))
    return CustomMode.from_bytes(b"".join(replies))


def write_slot(ask: Ask, slot: int, mode: CustomMode) -> None:
    """Write a Custom Mode to a slot, and read it back, as the device acknowledges even a write that it cannot parse."""
    pages = Pages.parse(mode.to_bytes())._replace(slot_index=to_slot_index(slot))
    for page, message in zip(PAGES, pages.to_messages(), strict=True):
        ask(message, PREFIX + bytes([WRITE_ACK, page]), may_repeat=False)
    stored = Pages.parse(read_slot(ask, slot).to_bytes())
    differences = pages.find_differences(stored)
    if differences:
        raise ConnectionError(f"slot {slot} reads back differently from what was written: {format_list(differences)}")
