"""MIDI files and Custom Modes that are built byte by byte, without any of lcxl_anim's own code."""

import struct

END = "00 FF 2F 00"  # The End of Track event.

# The SysEx format of a Custom Mode.
PREFIX = bytes.fromhex("F0 00 20 29 02 15 05 00")
WRITE = 0x45
WRITE_REPLY = 0x15
READ_REPLY = 0x10
NAME_TAG = 0x20
DEFINITION_TAG = 0x40
LABEL_TAG = 0x60
FIRST_BUTTON_ID = 0x30


def track(events, off_by=0):
    """Return a track chunk from events in hex. `off_by` is added to the length in its header."""
    data = bytes.fromhex(events)
    return b"MTrk" + struct.pack(">L", len(data) + off_by) + data


def midi(*tracks, kind=0, division=96, between=b""):
    """Return a MIDI file of format `kind`, with the bytes of `between` before each track."""
    header = b"MThd" + struct.pack(">LHHH", 6, kind, len(tracks), division)
    return header + b"".join(between + chunk for chunk in tracks)


def custom_mode(name=b"Test", records=None, labels=None):
    """Return an exported Custom Mode. Each control is a plain CC, unless `records` has a definition for its id."""
    records = records or {}
    labels = labels or {}

    def encode_controls(ids):
        definitions = [_encode_item(DEFINITION_TAG, id, records.get(id, _define_plain_cc(id))) for id in ids]
        texts = [_encode_item(LABEL_TAG, id, labels.get(id, b"")) for id in ids]
        return b"".join(definitions + texts)

    def encode_page(number, body):
        return PREFIX + bytes([WRITE, number, 0x7F, NAME_TAG, len(name)]) + name + body + b"\xf7"

    knobs = encode_controls(range(0x10, 0x28))
    faders = encode_controls(range(0x28, FIRST_BUTTON_ID))
    buttons = encode_controls(range(FIRST_BUTTON_ID, 0x40))
    return encode_page(0, knobs) + encode_page(3, faders + buttons)


def _define_plain_cc(id):
    return bytes([2, 5, 0, 1, 0x50 if id >= FIRST_BUTTON_ID else 0x40, 0, id, 127, 0])


def _encode_item(tag, id, data):
    return bytes([tag + len(data), id]) + data


class ModeStore:
    """An emulator of the XL 3's main MIDI port, which holds 15 Custom Modes.

    It replies as the device does in the published captures, including the changes that it makes to what was written.
    """

    def __init__(self, export):
        pages = {message[9]: message[11:] for message in export.split(b"\xf7")[:2]}
        self.slots = [pages.copy() for _ in range(15)]
        self.ignores_writes = False
        self._replies = []  # When each is due, and its bytes.

    def feed(self, messages, now):
        for message in messages:
            operation, page, slot_index = message[8:11]
            if operation == WRITE:
                if not self.ignores_writes:
                    self.slots[slot_index][page] = message[11:-1]
                self._queue_reply(now + 2.2, WRITE_REPLY, page, b"")
            else:
                self._queue_reply(now + 0.03, READ_REPLY, page, _make_reply_body(self.slots[slot_index][page]))

    def advance(self, now):
        due = [reply for at, reply in self._replies if at <= now]
        self._replies = self._replies[len(due) :]
        return due

    def _queue_reply(self, at, operation, page, body):
        self._replies.append((at, PREFIX + bytes([operation, page, 0x12]) + body + b"\xf7"))


def _make_reply_body(page):
    """Return a page that was written, in the form in which the device reads it back."""
    name_end = 2 + page[1]
    items = page[name_end:]
    definitions = b""
    labels = b""
    while items:
        tag, id = items[:2]
        item_end = 2 + tag % 32  # The tag's low five bits are the length of the data.
        data = bytearray(items[2:item_end])
        items = items[item_end:]
        if tag >= LABEL_TAG:
            labels += bytes([tag, id]) + data
            continue
        if data and id < FIRST_BUTTON_ID:
            data[4] |= 8
        definitions += _encode_item(DEFINITION_TAG, id, data.removesuffix(b"\0"))
    return page[:name_end] + b"\x21\x00" + definitions + labels + b"\x06\x00\x04\x40"
