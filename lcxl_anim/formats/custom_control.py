"""One control of a Custom Mode, and the record that defines it."""

from dataclasses import dataclass
from typing import Any

from ..util import validate

_NAMES = [f"{kind}{n + 1}" for kind, count in (("knob", 24), ("fader", 8), ("button", 16)) for n in range(count)]
CONTROL_IDS = {name: number for number, name in enumerate(_NAMES, 0x10)}

# For each message: its record's first byte and length, and where the record keeps each field.
_LAYOUTS = {
    "note": (1, 8, {"high": 6, "number": 7}),
    "cc": (2, 9, {"number": 6, "high": 7, "low": 8}),
    "program": (3, 9, {"number": 7}),
}
_MESSAGES = {first: message for message, (first, _, _) in _LAYOUTS.items()}
_COLORS = {"color": 1, "on_color": 2}
# The byte after the colours holds the channel and the behaviour, and the one after that the flags.
_BEHAVIOR, _FLAGS = 3, 4
_CHANNEL, _NOTE, _TOGGLE, _STEPPING = 0x0F, 0x10, 0x20, 0x70
_GLOBAL, _BUTTON, _STORED, _RELATIVE = 0x40, 0x10, 0x08, 0x02
_FIXED_VELOCITY, _MESSAGE_FLAGS = 0x04, 0x0C  # two flags mean something else for each kind of message
_DEFAULT_BITS = {
    "cc": (0, 0),
    "note": (_NOTE, _FIXED_VELOCITY),
    "program": (_TOGGLE, 0),
}  # as Components writes the two


@dataclass(frozen=True)
class Control:
    """One control of a Custom Mode. A field that does not apply is None.

    `message` is "cc", "note", "program", "off", or "unknown" for a record that is kept as it is.
    `number` is its CC, note or program, and `channel` is 1-16, or None for the device's global channel.
    `low` and `high` are its range; a note's `high` is its velocity.
    `behavior` is "absolute" or "relative", "momentary" or "toggle"; a button that steps through programs is "step".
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
    record = pad_record(record)
    message = _MESSAGES.get(record[0], "unknown") if record else "off"
    if message not in _LAYOUTS or len(record) != _LAYOUTS[message][1]:
        return Control("unknown" if record else "off", label)
    fields: dict[str, Any] = {name: record[place] for name, place in (_LAYOUTS[message][2] | _COLORS).items()}
    is_special = record[_BEHAVIOR] & _TOGGLE if control >= CONTROL_IDS["button1"] else record[_FLAGS] & _RELATIVE
    behavior = _get_behaviors(control)[-1 if is_special else 0]
    if message == "program" and record[_BEHAVIOR] & _STEPPING == _STEPPING:
        behavior, fields["number"] = "step", None
    channel = None if record[_FLAGS] & _GLOBAL else (record[_BEHAVIOR] & _CHANNEL) + 1
    return Control(message, label, channel=channel, behavior=behavior, **fields)


def edit(control: int, record: bytes, changes: dict[str, Any]) -> bytes:
    """The record with some fields changed. Its other bits are left as they are, unless its message changes."""
    old, is_button = decode(control, record), control >= CONTROL_IDS["button1"]
    messages = ["cc", "off", *(["note", "program"] if is_button else [])]
    message = validate.choice("message", changes.get("message", old.message), [*messages, old.message])
    if message not in _LAYOUTS:
        if changes != {"message": "off"}:
            raise ValueError(f"this control's message is {message}: give it one too, such as message='cc'")
        return b""
    places = _LAYOUTS[message][2] | _COLORS
    for name in changes:
        validate.choice(f"field of a {message} control", name, ["message", "channel", "behavior", *places])
    stops_stepping = old.behavior == "step" and "number" in changes
    new = (
        _rebuild_record(control, record, message)
        if message != old.message or stops_stepping
        else bytearray(pad_record(record))
    )
    for name in places.keys() & changes:
        new[places[name]] = validate.integer(name, changes[name], 0, 127)
    if message == "program" and (message != old.message or "number" in changes):
        new[8] = new[7]
    if "channel" in changes:
        _set_channel(new, changes["channel"])
    if "behavior" in changes:
        _set_behavior(control, new, validate.choice("behavior", changes["behavior"], _get_behaviors(control)))
    return bytes(new)


def _rebuild_record(control: int, record: bytes, message: str) -> bytearray:
    """A record for another message, with all that the old one can pass on to it."""
    old, (first, length, places) = decode(control, record), _LAYOUTS[message]
    blank = bytes([0, 0, 0, 0, _GLOBAL | _BUTTON * (control >= CONTROL_IDS["button1"]), 0])
    new = bytearray((record[:6] if old.message in _LAYOUTS else blank).ljust(length, b"\0"))
    behavior, flags = _DEFAULT_BITS[message]
    stays_a_toggle = old.behavior == "toggle" and old.message != "program"
    new[0] = first
    new[_BEHAVIOR] = new[_BEHAVIOR] & _CHANNEL | behavior | _TOGGLE * stays_a_toggle
    new[_FLAGS] = new[_FLAGS] & ~_MESSAGE_FLAGS | flags
    for name, place in places.items():
        value = getattr(old, name)
        new[place] = 127 * (name == "high") if value is None else value
    return new


def _set_channel(record: bytearray, channel: int | None) -> None:
    record[_FLAGS] = record[_FLAGS] & ~_GLOBAL | _GLOBAL * (channel is None)
    if channel is not None:
        record[_BEHAVIOR] = record[_BEHAVIOR] & ~_CHANNEL | validate.integer("channel", channel, 1, 16) - 1


def _set_behavior(control: int, record: bytearray, behavior: str) -> None:
    if control < CONTROL_IDS["button1"]:
        record[_FLAGS] = record[_FLAGS] & ~_RELATIVE | _RELATIVE * (behavior == "relative")
    elif _MESSAGES[record[0]] != "program":  # which has only the one
        record[_BEHAVIOR] = record[_BEHAVIOR] & ~_TOGGLE | _TOGGLE * (behavior == "toggle")


def pad_record(record: bytes) -> bytes:
    """A device's replies drop a last zero."""
    is_short = record and record[0] in _MESSAGES and len(record) >= 6
    return record.ljust(_LAYOUTS[_MESSAGES[record[0]]][1], b"\0") if is_short else record


def normalize_record(control: int, record: bytes) -> bytes:
    """A form in which a record equals its read-back: the device adds a flag to knobs and faders."""
    stored = bytearray(record.ljust(32, b"\0"))
    stored[_FLAGS] |= _STORED * (control < CONTROL_IDS["button1"])
    return bytes(stored)


def _get_behaviors(control: int) -> list[str]:
    if control >= CONTROL_IDS["button1"]:
        return ["momentary", "toggle"]
    return ["absolute", "relative"] if control < CONTROL_IDS["fader1"] else ["absolute"]
