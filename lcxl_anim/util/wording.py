"""Helpers for the text of messages."""

import difflib
from collections.abc import Collection


def suggest(value: object, choices: Collection[object]) -> str:
    """Return a "did you mean" hint to append to a message, or nothing if no choice is close to `value`."""
    matches = difflib.get_close_matches(str(value).lower(), [str(known) for known in choices], n=1)
    return f" (did you mean {matches[0]!r}?)" if matches else ""


def format_list(choices: Collection[object]) -> str:
    return ", ".join(map(str, choices))


def make_printable(text: str) -> str:
    """Escape control characters, so that a name or a message cannot send commands to the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text)


def format_time(seconds: float) -> str:
    """Return a time of a song in minutes and seconds, such as "1:23.5"."""
    minutes, tenths = divmod(round(seconds * 10), 600)
    return f"{minutes}:{tenths / 10:04.1f}"
