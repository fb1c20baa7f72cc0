"""XL 3 Custom Modes, and the `.syx` files in which Novation Components exports them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

from ..util import validate
from ..util.files import PathLike, atomic_write
from .custom_control import CONTROL_IDS, Control, decode, edit
from .custom_pages import DEFINITION, LABEL, NAME, Item, Pages, encode_text
from .syx import read_syx

MAX_FILE_BYTES = 64 << 10


@dataclass(frozen=True, repr=False)
class CustomMode:
    """An XL 3 Custom Mode; get one with `CustomMode.load`.

    It is a value: `renamed` and `changed` return new ones. What it does not understand, it keeps.
    """

    _pages: Pages

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a `.syx` file, as Novation Components exports it or `lcxl-anim mode pull` saves it, or as hex text."""
        data = read_syx(path, MAX_FILE_BYTES)
        try:
            return cls.from_bytes(data)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """From an export, a write or a device's two replies."""
        return cls(Pages.parse(data))

    def to_bytes(self) -> bytes:
        """The two SysEx messages that a `.syx` file holds."""
        return b"".join(self._pages.writes())

    def save(self, path: PathLike) -> None:
        """Write a `.syx` file, for `lcxl-anim mode push` or Novation Components."""
        with atomic_write(path) as stream:
            stream.write(self.to_bytes())

    @property
    def name(self) -> str:
        """The name that the device shows for this mode."""
        return self._pages.data(NAME).decode()

    @property
    def controls(self) -> dict[str, Control]:
        """By name: "knob1" to "knob24", "fader1" to "fader8", and "button1" to "button16"."""
        data = self._pages.data
        return {name: decode(id, data(DEFINITION, id), data(LABEL, id).decode()) for name, id in CONTROL_IDS.items()}

    def renamed(self, name: str) -> Self:
        """With another name, of up to 16 ASCII characters."""
        return type(self)(self._pages.with_item(Item(NAME, 0, encode_text("name", name, 16))))

    def changed(self, control: str, **fields: Any) -> Self:
        """With some of a control's fields changed, as in `mode.changed("knob1", number=74, label="Cutoff")`.

        The fields are `message`, `number`, `channel`, `low`, `high`, `behavior`, `color`, `on_color` and `label`.
        """
        id, pages = CONTROL_IDS[validate.choice("control", control, CONTROL_IDS)], self._pages
        if "label" in fields:
            pages = pages.with_item(Item(LABEL, id, encode_text("label", fields.pop("label"), 31)))
        if fields:
            pages = pages.with_item(Item(DEFINITION, id, edit(id, pages.data(DEFINITION, id), fields)))
        return type(self)(pages)

    def __repr__(self) -> str:
        return f"<CustomMode {self.name!r}>"
