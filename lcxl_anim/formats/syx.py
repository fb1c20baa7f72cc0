"""Reading `.syx` files, which hold SysEx messages either as raw bytes or as hex text."""

import re

from ..util.files import PathLike, detect_encoding, read_bytes

_PADDING = b" \t\r\n\0\x1a"  # What editors and file transfers leave around the messages.
_HEX_WORD = re.compile(r"(?:0x|\$)?((?:[0-9a-f]{2})+)h?", re.I)  # Such as F0, 0xF0, $F0, F0h or F00020.
_HEX_SYSEX_START = re.compile(r"(0x|\$)?f0", re.I)


def read_syx(path: PathLike, max_bytes: int) -> bytes:
    """Return a file's messages, joined. A file in neither form is returned as it is, for the caller to refuse."""
    data = read_bytes(path, max_bytes)
    if data.lstrip(_PADDING).startswith(b"\xf0"):
        return b"\xf7".join(message.lstrip(_PADDING) for message in data.split(b"\xf7"))
    text = data.decode(detect_encoding(data) or "utf-8", "replace").rstrip("\0\x1a")
    words = _split_words(text)
    if not words or not _HEX_SYSEX_START.match(words[0][1]):
        return data
    digits = []
    for line_number, word in words:
        match = _HEX_WORD.fullmatch(word)
        if not match:
            raise ValueError(f"{path}, line {line_number}: {word[:20]!r} is not a byte in hex, such as F0")
        digits.append(match[1])
    return bytes.fromhex("".join(digits))


def _split_words(text: str) -> list[tuple[int, str]]:
    """Return each word that is not in a comment, with its line number."""
    words = []
    for line_number, line in enumerate(text.splitlines(), 1):
        before_comment = re.split("#|//", line)[0]
        words += [(line_number, word) for word in re.findall(r"[^\s,;]+", before_comment)]
    return words
