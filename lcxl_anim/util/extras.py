"""Libraries that only some features need."""

from importlib import import_module
from typing import Any


def load(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        cure = f'''in the project's folder, run pip install ".[{extra}]"'''
        raise ValueError(f"this needs the extra {extra!r} ({error}): {cure}") from None
