"""Reading and writing the Custom Mode slots, one page at a time, over the XL 3's main MIDI port."""

from typing import Protocol

from ...formats.custom_mode import CustomMode
from ...formats.custom_pages import PAGES, PREFIX, READ, REPLY, WRITTEN, Pages
from ...util import validate
from ...util.wording import format_list

PATIENCE = 3.0  # an answer takes 20-40 ms, but over 2 s after a write


class Ask(Protocol):
    def __call__(self, message: bytes, start: bytes, may_repeat: bool = True) -> bytes:
        """Send a message, and return the first reply that starts as given."""


def slot_index(slot: int) -> int:
    return validate.integer("the slot (16 is fixed)", slot, 1, 15) - 1


def read_slot(ask: Ask, slot: int) -> CustomMode:
    index = slot_index(slot)
    replies = (ask(PREFIX + bytes([READ, page, index, 0xF7]), PREFIX + bytes([REPLY, page])) for page in PAGES)
    return CustomMode.from_bytes(b"".join(replies))


def write_slot(ask: Ask, slot: int, mode: CustomMode) -> None:
    """The device acknowledges even a write that it has not understood, so the slot is read back."""
    pages = Pages.parse(mode.to_bytes())._replace(slot_index=slot_index(slot))
    for page, message in zip(PAGES, pages.writes(), strict=True):
        ask(message, PREFIX + bytes([WRITTEN, page]), may_repeat=False)
    if differences := pages.differences(Pages.parse(read_slot(ask, slot).to_bytes())):
        raise ConnectionError(f"slot {slot} reads back differently from what was written: {format_list(differences)}")
