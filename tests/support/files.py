"""Files built byte by byte, with none of the product's help."""

import struct

END = "00 FF 2F 00"
PREFIX = bytes.fromhex("F0 00 20 29 02 15 05 00")


def track(events, off_by=0):
    data = bytes.fromhex(events)
    return b"MTrk" + struct.pack(">L", len(data) + off_by) + data


def midi(*tracks, kind=0, division=96, between=b""):
    return b"MThd" + struct.pack(">LHHH", 6, kind, len(tracks), division) + b"".join(between + t for t in tracks)


def custom_mode(name=b"Test", records=None, labels=None):
    """An export in which every control is a plain CC, unless `records` gives its id another definition."""

    def group(ids):
        defined = [(records or {}).get(n, bytes([2, 5, 0, 1, 0x50 if n >= 0x30 else 0x40, 0, n, 127, 0])) for n in ids]
        texts = [(labels or {}).get(n, b"") for n in ids]
        tagged = (
            (tag, n, data) for tag, each in ((0x40, defined), (0x60, texts)) for n, data in zip(ids, each, strict=True)
        )
        return b"".join(bytes([tag + len(data), n]) + data for tag, n, data in tagged)

    pages = {0: group(range(0x10, 0x28)), 3: group(range(0x28, 0x30)) + group(range(0x30, 0x40))}
    return b"".join(
        PREFIX + bytes([0x45, n, 0x7F, 0x20, len(name)]) + name + body + b"\xf7" for n, body in pages.items()
    )


class ModeStore:
    """The XL 3's main MIDI port. It answers as the published captures do, with their changes to what was written."""

    def __init__(self, export):
        self.slots = [{message[9]: message[11:] for message in export.split(b"\xf7")[:2]} for _ in range(15)]
        self.ignores_writes = False
        self._replies = []

    def feed(self, messages, now):
        for message in messages:
            operation, page, index = message[8:11]
            if operation == 0x45 and not self.ignores_writes:
                self.slots[index][page] = message[11:-1]
            body = b"" if operation == 0x45 else _make_reply_body(self.slots[index][page])
            reply = PREFIX + bytes([0x15 if operation == 0x45 else 0x10, page, 0x12]) + body + b"\xf7"
            self._replies.append((now + (2.2 if operation == 0x45 else 0.03), reply))

    def advance(self, now):
        due = [reply for at, reply in self._replies if at <= now]
        self._replies = self._replies[len(due) :]
        return due


def _make_reply_body(body):
    name, body = body[: 2 + body[1]], body[2 + body[1] :]
    definitions = labels = b""
    while body:
        tag, control, data, body = body[0], body[1], bytearray(body[2 : 2 + body[0] % 32]), body[2 + body[0] % 32 :]
        if tag >= 0x60:
            labels += bytes([tag, control]) + data
            continue
        if data and control < 0x30:
            data[4] |= 8
        data = data.removesuffix(b"\0")
        definitions += bytes([0x40 + len(data), control]) + data
    return name + b"\x21\x00" + definitions + labels + b"\x06\x00\x04\x40"
