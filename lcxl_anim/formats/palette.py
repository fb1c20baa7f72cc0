"""The Launchpad community's palette files: 128 records of the form `index, r g b;` with levels of 0-63."""

import re

import numpy as np
from numpy.typing import NDArray

from ..util.files import PathLike, detect_encoding, read_bytes

MAX_FILE_BYTES = 64 << 10
MAX_LEVEL = 63  # The highest drive level in a file.
_RECORD = re.compile(r"\s*(\d{1,9})\s*,\s*(\d{1,9})\s+(\d{1,9})\s+(\d{1,9})\s*")


def read_palette(path: PathLike) -> NDArray[np.uint8]:
    """Return a palette file's drive levels, in the shape `(128, 3)`."""
    data = read_bytes(path, MAX_FILE_BYTES)
    text = data.decode(detect_encoding(data) or "utf-8", errors="replace").rstrip("\x1a\0")
    colors: dict[int, list[int]] = {}
    for line_number, line in enumerate(text.splitlines(), 1):
        for record in filter(str.strip, line.split(";")):
            where = f"{path}, line {line_number}: {record.strip()[:40]!r}"
            match = _RECORD.fullmatch(record)
            if not match:
                raise ValueError(f"{where} is not a palette record, which looks like '5, 63 0 0;'")
            index, *levels = map(int, match.groups())
            if index > 127 or max(levels) > MAX_LEVEL:
                raise ValueError(f"{where} is out of range: the index is 0-127, and each level 0-{MAX_LEVEL}")
            if colors.setdefault(index, levels) != levels:
                raise ValueError(f"{where} gives entry {index} a second colour")
    missing = [index for index in range(128) if index not in colors]
    if missing:
        raise ValueError(f"{path} holds {len(colors)} of a palette's 128 colours; entry {missing[0]} is missing")
    return np.array([colors[index] for index in range(128)], np.uint8)
