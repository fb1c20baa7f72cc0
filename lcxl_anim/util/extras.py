"""Importing the optional libraries that only some features need."""

from importlib import import_module
from typing import Any


def load(module: str, extra: str) -> Any:
    """Import a module. If that fails, tell the user how to install the extra that provides it."""
    try:
        return import_module(module)
    except ImportError as error:
        advice = f'''in the project's folder, run pip install ".[{extra}]"'''
        raise ValueError(f"this needs the extra {extra!r} ({error}): {advice}") from None
