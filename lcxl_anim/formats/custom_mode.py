"""XL 3 Custom Modes, and the `.syx` files in which Novation Components exports them.

Novation does not document the layout. It comes from the captures published in dmajka/elixir and oletizi/ol_dsp.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from .. import checks
from .custom_control import IDS, Control, as_stored, decode, edit, padded
from .files import PathLike, read_bytes, saving

PREFIX = bytes.fromhex("F0 00 20 29 02 15 05 00")
READ, REPLY, WRITE, WRITTEN = 0x40, 0x10, 0x45, 0x15
PAGES = {0: range(0x10, 0x28), 3: range(0x28, 0x40)}  # the controls on each
NAME, DEFINITION, LABEL = 0x20, 0x40, 0x60
EXPORT = 0x7F  # in place of a slot's index
LIMIT = 8 << 10


class _Item(NamedTuple):
    tag: int
    control: int  # 0 for the name
    data: bytes

    def encode(self) -> bytes:
        head = [NAME, len(self.data)] if self.tag == NAME else [self.tag + len(self.data), self.control]
        return bytes(head) + self.data


@dataclass(frozen=True, repr=False)
class CustomMode:
    """A Custom Mode. It is a value: `renamed` and `changed` return new ones. What it does not understand, it keeps."""

    _pages: tuple[tuple[_Item, ...], ...]
    _index: int = EXPORT

    @classmethod
    def load(cls, path: PathLike) -> Self:
        data = read_bytes(path, LIMIT)
        try:
            return cls.from_bytes(data)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """From an export, a write or a device's two replies."""
        if not data.startswith(PREFIX):
            raise ValueError("not a Launch Control XL 3 Custom Mode")
        *messages, rest = data.split(b"\xf7")
        if len(messages) < 2:
            raise ValueError("cut short: a Custom Mode is two whole SysEx messages")
        if len(messages) > 2 or rest:
            raise ValueError("too long: more follows the Custom Mode's two SysEx messages")
        pages = tuple(_parse(message, page) for message, page in zip(messages, PAGES, strict=True))
        return cls(pages, messages[0][10] if messages[0][8] == WRITE else EXPORT)

    def to_bytes(self) -> bytes:
        return b"".join(self._writes(self._index))

    def save(self, path: PathLike) -> None:
        with saving(path) as stream:
            stream.write(self.to_bytes())

    @property
    def name(self) -> str:
        return self._data(NAME, 0).decode()

    @property
    def controls(self) -> dict[str, Control]:
        """By name: "knob1" to "knob24", "fader1" to "fader8", and "button1" to "button16"."""
        return {
            name: decode(number, self._data(DEFINITION, number), self._data(LABEL, number).decode())
            for name, number in IDS.items()
        }

    def renamed(self, name: str) -> Self:
        return self._with(_Item(NAME, 0, _text("name", name, 16)))

    def changed(self, control: str, **fields: Any) -> Self:
        """With some of a control's fields changed, as in `mode.changed("knob1", number=74, label="Cutoff")`."""
        number, mode = IDS[checks.choice("control", control, IDS)], self
        if "label" in fields:
            mode = mode._with(_Item(LABEL, number, _text("label", fields.pop("label"), 31)))
        if fields:
            mode = mode._with(_Item(DEFINITION, number, edit(number, self._data(DEFINITION, number), fields)))
        return mode

    def __repr__(self) -> str:
        return f"<CustomMode {self.name!r}>"

    def _writes(self, index: int) -> list[bytes]:
        bodies = (b"".join(item.encode() for item in items) for items in self._pages)
        return [PREFIX + bytes([WRITE, page, index]) + body + b"\xf7" for page, body in zip(PAGES, bodies, strict=True)]

    def _differences(self, other: Self) -> list[str]:
        """What differs, apart from what a device changes when it stores a mode."""

        def stored(mode: Self, number: int) -> tuple[bytes, bytes]:
            return as_stored(number, mode._data(DEFINITION, number)), mode._data(LABEL, number)

        names = [name for name, number in IDS.items() if stored(self, number) != stored(other, number)]
        return names if self.name == other.name else ["the name", *names]

    def _data(self, tag: int, control: int) -> bytes:
        return next((item.data for page in self._pages for item in page if item[:2] == (tag, control)), b"")

    def _with(self, new: _Item) -> Self:
        pages = []
        for items, controls in zip(self._pages, PAGES.values(), strict=True):
            is_new = new.control in controls and all(item[:2] != new[:2] for item in items)
            pages.append((*items, new) if is_new else tuple(new if item[:2] == new[:2] else item for item in items))
        return replace(self, _pages=tuple(pages))


def _parse(message: bytes, page: int) -> tuple[_Item, ...]:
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
            items.append(_Item(NAME, 0, _text("name", body[2 : 2 + length].decode(), 16, strict=False)))
        elif first >= DEFINITION:
            items.append(_Item(first & LABEL, second, body[2 : 2 + length]))
        elif head[8] == WRITE or first > 0x21:  # settings belong in replies, and are no part of a mode
            raise ValueError(f"page {page} holds a record of the unknown kind {first:02X}")
        body = body[2 + length :]
    if {(NAME, 0), *((DEFINITION, number) for number in PAGES[page])} - {item[:2] for item in items}:
        raise ValueError(f"cut short: page {page} lacks its name or some of its controls")
    if head[8] == REPLY:  # put it as Components would export it
        items = [item._replace(data=padded(item.data)) if item.tag == DEFINITION else item for item in items]
        items.sort(key=lambda item: (item.control >= IDS["button1"], item.tag))
    return tuple(items)


def _text(what: str, text: str, limit: int, strict: bool = True) -> bytes:
    if len(text) > limit:
        raise ValueError(f"the {what} {text!r} is too long: the limit is {limit} characters")
    if strict and (odd := [character for character in text if not " " <= character <= "}"]):
        raise ValueError(f"a {what} cannot hold {odd[0]!r}")
    return text.encode()
