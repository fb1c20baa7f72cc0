"""One control of a Custom Mode, and the record that defines it."""

from dataclasses import asdict, dataclass
from typing import Any

from .. import checks

_NAMES = [f"{kind}{n + 1}" for kind, count in (("knob", 24), ("fader", 8), ("button", 16)) for n in range(count)]
IDS = {name: number for number, name in enumerate(_NAMES, 0x10)}

# For each message: its record's first byte and length, and where the record keeps each field.
_LAYOUTS = {
    "note": (1, 8, {"high": 6, "number": 7}),
    "cc": (2, 9, {"number": 6, "high": 7, "low": 8}),
    "program": (3, 9, {"number": 7}),
}
_MESSAGES = {first: message for message, (first, _, _) in _LAYOUTS.items()}
_COLORS = {"color": 1, "on_color": 2}
_GLOBAL, _BUTTON, _STORED, _RELATIVE, _TOGGLE, _NOTE = 0x40, 0x10, 0x08, 0x02, 0x20, 0x10


@dataclass(frozen=True)
class Control:
    """One control of a Custom Mode. A field that does not apply is None.

    `message` is "cc", "note", "program", "off", or "unknown" for a record that is kept as it is.
    `number` is its CC, note or program, and `channel` is 1-16, or None for the device's global channel.
    `low` and `high` are its range; a note's `high` is its velocity.
    `behavior` is "absolute" or "relative", "momentary" or "toggle".
    `color` and `on_color` are palette indices, and `label` is what the screen calls it.
    """

    message: str
    label: str = ""
    number: int | None = None
    channel: int | None = None
    low: int | None = None
    high: int | None = None
    behavior: str | None = None
    color: int | None = None
    on_color: int | None = None


def decode(control: int, record: bytes, label: str = "") -> Control:
    record = padded(record)
    message = _MESSAGES.get(record[0], "unknown") if record else "off"
    if message not in _LAYOUTS or len(record) != _LAYOUTS[message][1]:
        return Control("unknown" if record else "off", label)
    fields: dict[str, Any] = {name: record[place] for name, place in (_LAYOUTS[message][2] | _COLORS).items()}
    is_special = record[3] & _TOGGLE if control >= IDS["button1"] else record[4] & _RELATIVE
    channel = None if record[4] & _GLOBAL else record[3] % 16 + 1
    return Control(message, label, channel=channel, behavior=_behaviors(control)[-1 if is_special else 0], **fields)


def edit(control: int, record: bytes, changes: dict[str, Any]) -> bytes:
    """The record with some fields changed, and its other bits left as they are."""
    old, is_button = decode(control, record), control >= IDS["button1"]
    messages = ["cc", "off", *(["note", "program"] if is_button else [])]
    message = checks.choice("message", changes.get("message", old.message), [*messages, old.message])
    if message not in _LAYOUTS:
        if changes != {"message": "off"}:
            raise ValueError(f"this control's message is {message}: give it one too, such as message='cc'")
        return b""
    first, length, places = _LAYOUTS[message]
    for name in changes:
        checks.choice(f"field of a {message} control", name, ["message", "channel", "behavior", *places, *_COLORS])
    known = {name: value for name, value in asdict(old).items() if value is not None}
    fields = {"high": 127, "channel": None, "behavior": _behaviors(control)[0]} | known | changes
    head = record[:6] if old.message in _LAYOUTS else bytes([0, 0, 0, 0, _BUTTON * is_button, 0])
    new = bytearray(padded(record) if message == old.message else head.ljust(length, b"\0"))
    new[0] = first
    for name, place in (places | _COLORS).items():
        new[place] = checks.whole(name, fields.get(name, 0), 0, 127)
    if message == "program" and changes.keys() & {"message", "number"}:
        new[8] = new[7]
    new[4] = new[4] & ~_GLOBAL | _GLOBAL * (fields["channel"] is None)
    if fields["channel"] is not None:
        new[3] = new[3] & 0x70 | checks.whole("channel", fields["channel"], 1, 16) - 1
    is_special = checks.choice("behavior", fields["behavior"], _behaviors(control)) != _behaviors(control)[0]
    if is_button:
        new[3] = new[3] & ~(_TOGGLE | _NOTE) | _TOGGLE * is_special | _NOTE * (message == "note")
    else:
        new[4] = new[4] & ~_RELATIVE | _RELATIVE * is_special
    return bytes(new)


def padded(record: bytes) -> bytes:
    """A device's replies drop a last zero."""
    is_short = record and record[0] in _MESSAGES and len(record) >= 6
    return record.ljust(_LAYOUTS[_MESSAGES[record[0]]][1], b"\0") if is_short else record


def as_stored(control: int, record: bytes) -> bytes:
    """A form in which a record equals its read-back: the device adds a flag to knobs and faders."""
    stored = bytearray(record.ljust(32, b"\0"))
    stored[4] |= _STORED * (control < IDS["button1"])
    return bytes(stored)


def _behaviors(control: int) -> list[str]:
    if control >= IDS["button1"]:
        return ["momentary", "toggle"]
    return ["absolute", "relative"] if control < IDS["fader1"] else ["absolute"]
