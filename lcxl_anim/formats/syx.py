"""`.syx` files: SysEx messages as they are, or written out in hex."""

import re

from ..util.files import PathLike, detect_encoding, read_bytes

_PADDING = b" \t\r\n\0\x1a"  # what editors and transfers leave around the messages
_HEX = re.compile(r"(?:0x|\$)?((?:[0-9a-f]{2})+)h?", re.I)


def read_syx(path: PathLike, limit: int) -> bytes:
    """The messages, one after another. What is neither form comes back as it is, for the caller to refuse."""
    data = read_bytes(path, limit)
    if data.lstrip(_PADDING).startswith(b"\xf0"):
        return b"\xf7".join(message.lstrip(_PADDING) for message in data.split(b"\xf7"))
    text = data.decode(detect_encoding(data) or "utf-8", "replace").rstrip("\0\x1a")
    lines = [re.findall(r"[^\s,;]+", re.split("#|//", line)[0]) for line in text.splitlines()]
    words = [(number, word) for number, line in enumerate(lines, 1) for word in line]
    if not words or not re.match(r"(0x|\$)?f0", words[0][1], re.I):
        return data
    for number, word in words:
        if not _HEX.fullmatch(word):
            raise ValueError(f"{path}, line {number}: {word[:20]!r} is not a byte in hex, such as F0")
    return bytes.fromhex("".join(_HEX.sub(r"\1", word) for _, word in words))
