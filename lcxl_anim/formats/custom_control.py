"""One control of a Custom Mode, and the record of bytes that defines it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ..util import validate

_FIRST_CONTROL_ID = 0x10
_COUNTS = {"knob": 24, "fader": 8, "button": 16}
_NAMES = [f"{kind}{index + 1}" for kind, count in _COUNTS.items() for index in range(count)]
CONTROL_IDS = {name: control_id for control_id, name in enumerate(_NAMES, _FIRST_CONTROL_ID)}

# Every known record starts with the same six bytes: its type, two colours, a behaviour byte, a flags byte and a zero.
_HEADER_LENGTH = 6
_COLOR_OFFSETS = {"color": 1, "on_color": 2}
_BEHAVIOR_OFFSET = 3
_FLAGS_OFFSET = 4

# The bits of the behaviour byte.
_CHANNEL_MASK = 0x0F
_NOTE = 0x10
_TOGGLE = 0x20
_STEPPING = 0x70  # A button that steps through programs sets all three of these bits.

# The bits of the flags byte.
_GLOBAL_CHANNEL = 0x40
_BUTTON = 0x10
_STORED = 0x08  # The device sets this on the knobs and faders that it stores.
_FIXED_VELOCITY = 0x04
_RELATIVE = 0x02
_MESSAGE_FLAGS = 0x0C  # These two flags have a different meaning for each kind of message.


class _Layout(NamedTuple):
    """The form of the record for one kind of message."""

    type_byte: int
    length: int
    offsets: dict[str, int]  # Where each field after the header is.
    behavior_bits: int = 0  # What Novation Components sets in a new record's behaviour byte.
    flag_bits: int = 0  # What it sets in the flags byte.


_LAYOUTS = {
    "note": _Layout(1, 8, {"high": 6, "number": 7}, behavior_bits=_NOTE, flag_bits=_FIXED_VELOCITY),
    "cc": _Layout(2, 9, {"number": 6, "high": 7, "low": 8}),
    "program": _Layout(3, 9, {"number": 7}, behavior_bits=_TOGGLE),
}
_MESSAGES_BY_TYPE = {layout.type_byte: message for message, layout in _LAYOUTS.items()}


@dataclass(frozen=True)
class Control:
    """One control of a Custom Mode. A field that does not apply is None.

        knob = CustomMode.load("mixer.syx").controls["knob1"]
        print(knob.message, knob.number, knob.channel)

    `message` is "cc", "note", "program" or "off". It is "unknown" for any other kind, which is kept as it is.
    `number` is its CC, note or program, and `channel` is 1-16, or None for the device's global channel.
    `low` and `high` are its range. A note's `high` is its velocity.
    `behavior` is "absolute" or "relative" for a knob, and "momentary" or "toggle" for a button. It is "step" for a
    button that steps through programs.
    `color` and `on_color` are palette indices, and `label` is its name on the screen.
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


def is_button(control_id: int) -> bool:
    return control_id >= CONTROL_IDS["button1"]


def decode(control_id: int, record: bytes, label: str = "") -> Control:
    """Return the control that a record defines."""
    if not record:
        return Control("off", label)
    record = pad_record(record)
    message = _MESSAGES_BY_TYPE.get(record[0])
    if message is None or len(record) != _LAYOUTS[message].length:
        return Control("unknown", label)
    offsets = _LAYOUTS[message].offsets | _COLOR_OFFSETS
    fields: dict[str, Any] = {name: record[offset] for name, offset in offsets.items()}
    behavior = _decode_behavior(control_id, record, message)
    if behavior == "step":
        fields["number"] = None
    is_global = record[_FLAGS_OFFSET] & _GLOBAL_CHANNEL
    channel = None if is_global else (record[_BEHAVIOR_OFFSET] & _CHANNEL_MASK) + 1
    return Control(message, label, channel=channel, behavior=behavior, **fields)


def edit(control_id: int, record: bytes, changes: dict[str, Any]) -> bytes:
    """Return a record with some fields changed. Its other bits are left as they are, unless its message changes."""
    old = decode(control_id, record)
    messages = ["cc", "off", "note", "program"] if is_button(control_id) else ["cc", "off"]
    message = validate.choice("message", changes.get("message", old.message), [*messages, old.message])
    if message not in _LAYOUTS:
        if changes != {"message": "off"}:
            raise ValueError(
                f"this control's message is {message}: to change its fields, also give a message, such as message='cc'"
            )
        return b""
    offsets = _LAYOUTS[message].offsets | _COLOR_OFFSETS
    for name in changes:
        validate.choice(f"field of a {message} control", name, ["message", "channel", "behavior", *offsets])

    has_new_message = message != old.message
    stops_stepping = old.behavior == "step" and "number" in changes
    if has_new_message or stops_stepping:
        new = _rebuild_record(control_id, record, message)
    else:
        new = bytearray(pad_record(record))
    for name in offsets.keys() & changes:
        new[offsets[name]] = validate.integer(name, changes[name], 0, 127)
    if message == "program" and (has_new_message or "number" in changes):
        new[8] = new[7]  # The record holds the program number twice, in its last two bytes.
    if "channel" in changes:
        _set_channel(new, changes["channel"])
    if "behavior" in changes:
        _set_behavior(control_id, new, validate.choice("behavior", changes["behavior"], _get_behaviors(control_id)))
    return bytes(new)


def pad_record(record: bytes) -> bytes:
    """Restore the final zero that a device leaves out of a record in its replies."""
    if len(record) < _HEADER_LENGTH or record[0] not in _MESSAGES_BY_TYPE:
        return record
    message = _MESSAGES_BY_TYPE[record[0]]
    return record.ljust(_LAYOUTS[message].length, b"\0")


def normalize_record(control_id: int, record: bytes) -> bytes:
    """Return a form of a record that is the same before and after a device has stored it."""
    normalized = bytearray(record.ljust(32, b"\0"))  # Padding makes records equal that differ only in trailing zeros.
    if not is_button(control_id):
        normalized[_FLAGS_OFFSET] |= _STORED
    return bytes(normalized)


def _get_behaviors(control_id: int) -> list[str]:
    if is_button(control_id):
        return ["momentary", "toggle"]
    return ["absolute", "relative"] if _is_knob(control_id) else ["absolute"]


def _is_knob(control_id: int) -> bool:
    return control_id < CONTROL_IDS["fader1"]


def _decode_behavior(control_id: int, record: bytes, message: str) -> str:
    if message == "program" and record[_BEHAVIOR_OFFSET] & _STEPPING == _STEPPING:
        return "step"
    if is_button(control_id):
        return "toggle" if record[_BEHAVIOR_OFFSET] & _TOGGLE else "momentary"
    return "relative" if _is_knob(control_id) and record[_FLAGS_OFFSET] & _RELATIVE else "absolute"


def _rebuild_record(control_id: int, record: bytes, message: str) -> bytearray:
    """Return a new record for `message`, which keeps everything from the old record that still applies."""
    old = decode(control_id, record)
    layout = _LAYOUTS[message]
    new = bytearray(layout.length)
    if old.message in _LAYOUTS:
        new[:_HEADER_LENGTH] = record[:_HEADER_LENGTH]
    else:
        new[_FLAGS_OFFSET] = (_GLOBAL_CHANNEL | _BUTTON) if is_button(control_id) else _GLOBAL_CHANNEL
    new[0] = layout.type_byte
    new[_BEHAVIOR_OFFSET] = (new[_BEHAVIOR_OFFSET] & _CHANNEL_MASK) | layout.behavior_bits
    if old.behavior == "toggle" and old.message != "program":
        new[_BEHAVIOR_OFFSET] |= _TOGGLE
    new[_FLAGS_OFFSET] = (new[_FLAGS_OFFSET] & ~_MESSAGE_FLAGS) | layout.flag_bits
    for name, offset in layout.offsets.items():
        value = getattr(old, name)
        default = 127 if name == "high" else 0
        new[offset] = default if value is None else value
    return new


def _set_channel(record: bytearray, channel: int | None) -> None:
    _set_bit(record, _FLAGS_OFFSET, _GLOBAL_CHANNEL, channel is None)
    if channel is not None:
        channel_bits = validate.integer("channel", channel, 1, 16) - 1
        record[_BEHAVIOR_OFFSET] = (record[_BEHAVIOR_OFFSET] & ~_CHANNEL_MASK) | channel_bits


def _set_behavior(control_id: int, record: bytearray, behavior: str) -> None:
    if not is_button(control_id):
        _set_bit(record, _FLAGS_OFFSET, _RELATIVE, behavior == "relative")
    elif _MESSAGES_BY_TYPE[record[0]] != "program":  # A program button has no choice of behaviour.
        _set_bit(record, _BEHAVIOR_OFFSET, _TOGGLE, behavior == "toggle")


def _set_bit(record: bytearray, offset: int, bit: int, is_set: bool) -> None:
    if is_set:
        record[offset] |= bit
    else:
        record[offset] &= ~bit
