"""The two SysEx messages of an XL 3 Custom Mode, each a page of tagged items.

Novation does not document the layout. It comes from the captures published in dmajka/elixir and oletizi/ol_dsp.
"""

from typing import NamedTuple, Self

from .custom_control import CONTROL_IDS, normalize_record, pad_record

PREFIX = bytes.fromhex("F0 00 20 29 02 15 05 00")
READ, REPLY, WRITE, WRITTEN = 0x40, 0x10, 0x45, 0x15
PAGES = {0: range(0x10, 0x28), 3: range(0x28, 0x40)}  # the controls on each
NAME, DEFINITION, LABEL = 0x20, 0x40, 0x60
EXPORT_SLOT_INDEX = 0x7F  # in place of a slot's index


class Item(NamedTuple):
    tag: int
    control: int  # 0 for the name
    data: bytes

    def encode(self) -> bytes:
        head = [NAME, len(self.data)] if self.tag == NAME else [self.tag + len(self.data), self.control]
        return bytes(head) + self.data


class Pages(NamedTuple):
    items: tuple[tuple[Item, ...], ...]  # for each page
    slot_index: int = EXPORT_SLOT_INDEX

    @classmethod
    def parse(cls, data: bytes) -> Self:
        """From an export, a write or a device's two replies."""
        if not data.startswith(PREFIX):
            raise ValueError("not a Launch Control XL 3 Custom Mode")
        *messages, rest = data.split(b"\xf7")
        if len(messages) < 2:
            raise ValueError("cut short: a Custom Mode is two whole SysEx messages")
        if len(messages) > 2 or rest:
            raise ValueError("too long: more follows the Custom Mode's two SysEx messages")
        items = tuple(_parse_page(message, page) for message, page in zip(messages, PAGES, strict=True))
        return cls(items, messages[0][10] if messages[0][8] == WRITE else EXPORT_SLOT_INDEX)

    def writes(self) -> list[bytes]:
        bodies = (b"".join(item.encode() for item in items) for items in self.items)
        heads = (PREFIX + bytes([WRITE, page, self.slot_index]) for page in PAGES)
        return [head + body + b"\xf7" for head, body in zip(heads, bodies, strict=True)]

    def data(self, tag: int, control: int = 0) -> bytes:
        return next((item.data for page in self.items for item in page if item[:2] == (tag, control)), b"")

    def with_item(self, new: Item) -> Self:
        pages = []
        for items, controls in zip(self.items, PAGES.values(), strict=True):
            is_new = new.control in controls and all(item[:2] != new[:2] for item in items)
            pages.append((*items, new) if is_new else tuple(new if item[:2] == new[:2] else item for item in items))
        return self._replace(items=tuple(pages))

    def differences(self, other: Self) -> list[str]:
        """What differs, apart from what a device changes when it stores a mode."""

        def stored(pages: Self, number: int) -> tuple[bytes, bytes]:
            return normalize_record(number, pages.data(DEFINITION, number)), pages.data(LABEL, number)

        names = [name for name, number in CONTROL_IDS.items() if stored(self, number) != stored(other, number)]
        return names if self.data(NAME) == other.data(NAME) else ["the name", *names]


def _parse_page(message: bytes, page: int) -> tuple[Item, ...]:
    head, body = message[:11], message[11:]
    if head[:-1] not in (PREFIX + bytes([WRITE, page]), PREFIX + bytes([REPLY, page])) or not message[1:].isascii():
        raise ValueError(f"page {page} of the Custom Mode is missing or damaged")
    items = []
    while body:
        first, second = body[0], body[1] if len(body) > 1 else 0
        length = second if first == NAME else first & 0x1F if first >= DEFINITION else 0
        if len(body) < 2 + length:
            raise ValueError(f"cut short: page {page} ends in the middle of a record")
        if first == NAME:
            items.append(Item(NAME, 0, encode_text("name", body[2 : 2 + length].decode(), 16, strict=False)))
        elif first >= DEFINITION:
            items.append(Item(first & LABEL, second, body[2 : 2 + length]))
        elif head[8] == WRITE or first > 0x21:  # settings belong in replies, and are no part of a mode
            raise ValueError(f"page {page} holds a record of the unknown kind {first:02X}")
        body = body[2 + length :]
    if {(NAME, 0), *((DEFINITION, number) for number in PAGES[page])} - {item[:2] for item in items}:
        raise ValueError(f"cut short: page {page} lacks its name or some of its controls")
    if head[8] == REPLY:  # put it as Components would export it
        items = [item._replace(data=pad_record(item.data)) if item.tag == DEFINITION else item for item in items]
        items.sort(key=lambda item: (item.control >= CONTROL_IDS["button1"], item.tag))
    return tuple(items)


def encode_text(what: str, text: str, limit: int, strict: bool = True) -> bytes:
    if not isinstance(text, str):
        raise ValueError(f"a {what} is text, not {text!r}")
    if len(text) > limit:
        raise ValueError(f"the {what} {text!r} is too long: the limit is {limit} characters")
    if strict and (odd := [character for character in text if not " " <= character <= "}"]):
        raise ValueError(f"a {what} cannot hold {odd[0]!r}")
    return text.encode()
