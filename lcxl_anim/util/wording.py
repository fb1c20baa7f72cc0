"""Helpers for the text of messages."""

import difflib
from collections.abc import Collection


def suggest(value: object, choices: Collection[object]) -> str:
    close = difflib.get_close_matches(str(value).lower(), [str(known) for known in choices], n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""


def format_list(choices: Collection[object]) -> str:
    return ", ".join(map(str, choices))


def make_printable(text: str) -> str:
    """Spell out control characters, so that a name or a message cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
