"""Reading a Python file as Python itself does, and also as Windows' editors and shells save it."""

import io
import tokenize
from contextlib import suppress
from pathlib import Path

from ..util.files import detect_encoding, read_bytes

MAX_FILE_SIZE = 1 << 20


def read_python_source(path: Path) -> str:
    data = read_bytes(path, MAX_FILE_SIZE)
    try:
        encoding = detect_encoding(data) or tokenize.detect_encoding(io.BytesIO(data).readline)[0]
        text = data.decode(encoding)
    except (UnicodeError, SyntaxError):
        text = _decode_legacy(data, path)
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decode_legacy(data: bytes, path: Path) -> str:
    """Decode a file in an unknown code page. That is safe if the characters outside ASCII are all in comments."""
    text = data.decode("ascii", "replace")
    comment_columns = _find_comments(text)
    for number, line in enumerate(text.splitlines(), 1):
        if "\ufffd" in line[: comment_columns.get(number)]:
            raise ValueError(f"{path.name}, line {number}: this is not UTF-8; save the file as UTF-8") from None
    return text


def _find_comments(text: str) -> dict[int, int]:
    """Return the column at which each comment starts, by line number. A # inside a string starts no comment."""
    columns = {}
    with suppress(tokenize.TokenError, SyntaxError):
        for token in tokenize.generate_tokens(io.StringIO(text, newline=None).readline):
            if token.type == tokenize.COMMENT:
                line, column = token.start
                columns[line] = column
    return columns
