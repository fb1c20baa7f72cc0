"""The two SysEx messages of an XL 3 Custom Mode, each a page of tagged items.

Novation does not document the layout. It comes from the captures published in dmajka/elixir and oletizi/ol_dsp.
"""

from typing import NamedTuple, Self

from .custom_control import CONTROL_IDS, is_button, normalize_record, pad_record

# A message's header is this prefix, an operation, a page number and, in a write, the index of the memory slot in which
# the device stores the mode.
PREFIX = bytes.fromhex("F0 00 20 29 02 15 05 00")
_OPERATION_OFFSET = 8
_SLOT_OFFSET = 10
_HEADER_LENGTH = 11

# The operations.
READ = 0x40
REPLY = 0x10  # The answer to a read.
WRITE = 0x45
WRITE_ACK = 0x15  # The answer to a write.

PAGES = {0: range(0x10, 0x28), 3: range(0x28, 0x40)}  # The ids of the controls on each page.
EXPORT_SLOT_INDEX = 0x7F  # An exported file has this in place of a slot's index.

# The tags of items. An item is two bytes and then its data. The name starts with NAME and the length of its data. A
# definition or a label starts with the sum of its tag and that length, and then a control's id.
NAME = 0x20
DEFINITION = 0x40
LABEL = 0x60
_TAG_MASK = 0x60
_LENGTH_MASK = 0x1F
_MAX_SETTING_TAG = 0x21  # A reply may also hold the device's own settings. Their tags go up to this, with no data.

MAX_NAME_LENGTH = 16
MAX_LABEL_LENGTH = 31


class Item(NamedTuple):
    """One entry of a page: the mode's name, or a control's definition or label."""

    tag: int
    control_id: int  # 0 for the name.
    data: bytes

    @property
    def key(self) -> tuple[int, int]:
        return self.tag, self.control_id

    def encode(self) -> bytes:
        if self.tag == NAME:
            return bytes([NAME, len(self.data)]) + self.data
        return bytes([self.tag + len(self.data), self.control_id]) + self.data


class Pages(NamedTuple):
    """The items of both pages, kept in order so that a file can be saved again byte for byte."""

    items: tuple[tuple[Item, ...], ...]  # One tuple for each page.
    slot_index: int = EXPORT_SLOT_INDEX

    @classmethod
    def parse(cls, data: bytes) -> Self:
        """Parse the two messages of an export, a write or a device's reply."""
        if not data.startswith(PREFIX):
            raise ValueError("not a Launch Control XL 3 Custom Mode")
        *messages, rest = data.split(b"\xf7")
        if len(messages) < 2:
            raise ValueError("cut short: a Custom Mode is two whole SysEx messages")
        if len(messages) > 2 or rest:
            raise ValueError("too long: more follows the Custom Mode's two SysEx messages")
        items = tuple(_parse_page(message, page) for message, page in zip(messages, PAGES, strict=True))
        is_write = messages[0][_OPERATION_OFFSET] == WRITE
        return cls(items, messages[0][_SLOT_OFFSET] if is_write else EXPORT_SLOT_INDEX)

    def to_messages(self) -> list[bytes]:
        """Return the SysEx messages that write the pages."""
        messages = []
        for page, items in zip(PAGES, self.items, strict=True):
            header = PREFIX + bytes([WRITE, page, self.slot_index])
            body = b"".join(item.encode() for item in items)
            messages.append(header + body + b"\xf7")
        return messages

    def get_data(self, tag: int, control_id: int = 0) -> bytes:
        """Return an item's data, which is empty if there is no such item."""
        key = tag, control_id
        return next((item.data for page in self.items for item in page if item.key == key), b"")

    def with_item(self, new: Item) -> Self:
        """Return a copy in which an item is replaced, or else added to the page of its control."""
        pages = []
        for items, control_ids in zip(self.items, PAGES.values(), strict=True):
            if new.control_id in control_ids and all(item.key != new.key for item in items):
                pages.append((*items, new))
            else:
                pages.append(tuple(new if item.key == new.key else item for item in items))
        return self._replace(items=tuple(pages))

    def find_differences(self, other: Self) -> list[str]:
        """Return the names of whatever differs, ignoring the changes that a device makes when it stores a mode."""

        def get_control(pages: Self, control_id: int) -> tuple[bytes, bytes]:
            record = normalize_record(control_id, pages.get_data(DEFINITION, control_id))
            return record, pages.get_data(LABEL, control_id)

        names = [] if self.get_data(NAME) == other.get_data(NAME) else ["the name"]
        for name, control_id in CONTROL_IDS.items():
            if get_control(self, control_id) != get_control(other, control_id):
                names.append(name)
        return names


def encode_text(what: str, text: str, max_length: int) -> bytes:
    """Encode a name or a label from the user, and refuse one that the device cannot hold."""
    if not isinstance(text, str):
        raise ValueError(f"a {what} is text, not {text!r}")
    _check_length(what, text, max_length)
    for character in text:
        if not " " <= character <= "}":
            raise ValueError(f"a {what} cannot hold {character!r}")
    return text.encode()


def _check_length(what: str, text: str, max_length: int) -> None:
    if len(text) > max_length:
        raise ValueError(f"the {what} {text!r} is too long: the limit is {max_length} characters")


def _parse_page(message: bytes, page: int) -> tuple[Item, ...]:
    header = message[:_HEADER_LENGTH]
    is_reply = header[:-1] == PREFIX + bytes([REPLY, page])
    is_write = header[:-1] == PREFIX + bytes([WRITE, page])
    if not (is_reply or is_write) or not message[1:].isascii():
        raise ValueError(f"page {page} of the Custom Mode is missing or damaged")
    items = _parse_items(message[_HEADER_LENGTH:], page, is_reply)
    required_keys = {(NAME, 0)} | {(DEFINITION, control_id) for control_id in PAGES[page]}
    if required_keys - {item.key for item in items}:
        raise ValueError(f"cut short: page {page} lacks its name or some of its controls")
    if is_reply:  # Pad and order the items as Components would export them.
        items = [item._replace(data=pad_record(item.data)) if item.tag == DEFINITION else item for item in items]
        items.sort(key=lambda item: (is_button(item.control_id), item.tag))
    return tuple(items)


def _parse_items(body: bytes, page: int, is_reply: bool) -> list[Item]:
    items = []
    while body:
        end = 2 + _get_data_length(body)
        if len(body) < end:
            raise ValueError(f"cut short: page {page} ends in the middle of an item")
        first_byte = body[0]
        data = body[2:end]
        if first_byte == NAME:
            _check_length("name", data.decode(), MAX_NAME_LENGTH)
            items.append(Item(NAME, 0, data))
        elif first_byte >= DEFINITION:
            items.append(Item(first_byte & _TAG_MASK, body[1], data))
        elif not is_reply or first_byte > _MAX_SETTING_TAG:  # A reply's settings are skipped: a mode has none.
            raise ValueError(f"page {page} holds an item of the unknown kind {first_byte:02X}")
        body = body[end:]
    return items


def _get_data_length(body: bytes) -> int:
    """Return how many bytes of data follow the first two bytes of the item that `body` starts with."""
    if body[0] == NAME and len(body) > 1:
        return body[1]
    return body[0] & _LENGTH_MASK if body[0] >= DEFINITION else 0
