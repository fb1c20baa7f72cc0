"""XL 3 Custom Modes, and the `.syx` files in which Novation Components exports them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

from ..util import validate
from ..util.files import PathLike, atomic_write
from .custom_control import CONTROL_IDS, Control, decode, edit
from .custom_pages import DEFINITION, LABEL, MAX_LABEL_LENGTH, MAX_NAME_LENGTH, NAME, Item, Pages, encode_text
from .syx import read_syx

MAX_FILE_BYTES = 64 << 10


@dataclass(frozen=True, repr=False)
class CustomMode:
    """A Custom Mode of the Launch Control XL 3, which says what each control sends.

        mode = CustomMode.load("mixer.syx")
        mode.renamed("Filter").changed("knob1", number=74).save("filter.syx")

    A mode is immutable: `renamed` and `changed` return new ones. Settings that it does not understand are kept.
    """

    _pages: Pages

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a mode from a `.syx` file.

            mode = CustomMode.load("mixer.syx")

        The file is one that Novation Components exports or `lcxl-anim mode pull` saves, or the same bytes as hex text.
        """
        data = read_syx(path, MAX_FILE_BYTES)
        try:
            return cls.from_bytes(data)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Make a mode from its two SysEx messages.

            copy = CustomMode.from_bytes(mode.to_bytes())

        `data` holds an exported file, the messages that write a mode to a device, or a device's two replies.
        """
        return cls(Pages.parse(data))

    def to_bytes(self) -> bytes:
        """Return the mode's two SysEx messages.

            print(mode.to_bytes().hex(" "))

        These are the bytes that `save` writes.
        """
        return b"".join(self._pages.to_messages())

    def save(self, path: PathLike) -> None:
        """Write the mode to a `.syx` file.

            mode.save("filter.syx")

        Send the file to a device with `lcxl-anim mode push` or Novation Components.
        """
        with atomic_write(path) as stream:
            stream.write(self.to_bytes())

    @property
    def name(self) -> str:
        """The name that the device shows for this mode."""
        return self._pages.get_data(NAME).decode()

    @property
    def controls(self) -> dict[str, Control]:
        """The controls by name: "knob1" to "knob24", "fader1" to "fader8", and "button1" to "button16"."""
        controls = {}
        for name, control_id in CONTROL_IDS.items():
            record = self._pages.get_data(DEFINITION, control_id)
            label = self._pages.get_data(LABEL, control_id).decode()
            controls[name] = decode(control_id, record, label)
        return controls

    def renamed(self, name: str) -> Self:
        """Return a copy of the mode with another name.

            mode = mode.renamed("Filter")

        `name` has up to 16 ASCII characters.
        """
        item = Item(NAME, 0, encode_text("name", name, MAX_NAME_LENGTH))
        return type(self)(self._pages.with_item(item))

    def changed(self, control: str, **fields: Any) -> Self:
        """Return a copy of the mode with some fields of one control changed.

            mode = mode.changed("knob1", number=74, label="Cutoff")

        `control` is one of the names in `controls`.
        The fields are `message`, `number`, `channel`, `low`, `high`, `behavior`, `color`, `on_color` and `label`.
        """
        control_id = CONTROL_IDS[validate.choice("control", control, CONTROL_IDS)]
        pages = self._pages
        if "label" in fields:
            label = encode_text("label", fields.pop("label"), MAX_LABEL_LENGTH)
            pages = pages.with_item(Item(LABEL, control_id, label))
        if fields:
            record = edit(control_id, pages.get_data(DEFINITION, control_id), fields)
            pages = pages.with_item(Item(DEFINITION, control_id, record))
        return type(self)(pages)

    def __repr__(self) -> str:
        return f"<CustomMode {self.name!r}>"
