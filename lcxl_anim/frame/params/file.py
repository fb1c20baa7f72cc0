"""Reading and writing the file in which `remember` saves parameters.

It is JSON, with one line for each parameter. Anything else that is in it is kept as it is.
"""

import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

from ...devices.controls import KNOBS, parse_control
from ...util.files import atomic_write, decode_text, read_bytes
from .params import MISSING, SavedParam

VERSION = 1
MAX_FILE_BYTES = 1 << 20
_FIELDS = ("value", "default", "knob", "fader", "other_defaults")
Document = dict[str, Any]


def read(path: Path) -> Document | None:
    """Return the checked contents of a file, or None if it is missing or empty."""
    text = decode_text(read_bytes(path, MAX_FILE_BYTES), path) if path.exists() else ""
    if not text.strip():
        return None
    try:
        return _check_document(json.loads(text, object_pairs_hook=_reject_duplicate_keys))
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}, line {error.lineno}, column {error.colno}: this is not JSON ({error.msg})") from None
    except RecursionError:
        raise ValueError(f"{path}: it is nested too deeply") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def write(path: Path, document: Document) -> None:
    params = ",".join(f"\n    {line}" for line in _format_entries(document["params"]))
    others = _format_entries({key: value for key, value in document.items() if key != "params"})
    text = "{\n  " + ",\n  ".join([*others, f'"params": {{{params}\n  }}']) + "\n}\n"
    data = text.encode(errors="backslashreplace")  # For a lone surrogate, this gives JSON's own escape.
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"{path} would be larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    with atomic_write(path) as stream:
        stream.write(data)


def parse_entry(entry: Any) -> SavedParam:
    """Return the parameter that one entry of the file describes, or raise ValueError."""
    if not isinstance(entry, dict) or not entry.keys() & {"value", "knob", "fader"}:
        raise ValueError('it should look like {"value": 0.5, "knob": 0}')
    for key in ("value", "default"):
        value = entry.get(key)
        if not _is_label(value):
            raise ValueError(f"its {key} should be a number or the name of a choice, not {value!r:.40}")
    control = parse_control(entry.get("knob"), entry.get("fader"))
    others = entry.get("other_defaults")
    other_defaults = tuple(filter(_is_label, others)) if isinstance(others, list) else ()
    return SavedParam(entry.get("value", MISSING), entry.get("default", MISSING), control, other_defaults)


def make_entry(saved: SavedParam, old: dict[str, Any]) -> dict[str, Any]:
    """Return a parameter's entry for the file. Any unknown fields of its `old` entry are kept."""
    entry = {"value": _to_json_value(saved.value)}
    if saved.default is not MISSING:
        entry["default"] = _to_json_value(saved.default)
    if saved.control:
        row, col = saved.control
        if row is None:
            entry["fader"] = col
        else:
            entry["knob"] = KNOBS.index((row, col))
    if saved.other_defaults:
        entry["other_defaults"] = [_to_json_value(default) for default in saved.other_defaults]
    return entry | {key: value for key, value in old.items() if key not in _FIELDS}


def _is_label(value: Any) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return not isinstance(value, list | dict)


def _check_document(document: Any) -> Document:
    version = document.get("version") if isinstance(document, dict) else None
    if isinstance(version, int | float) and version > VERSION:
        raise ValueError(f"it is of version {version}, from a newer lcxl-anim; this one reads version {VERSION}")
    if version != VERSION or not isinstance(document.get("params"), dict):
        raise ValueError(f'it is not a file of parameters, which has "version": {VERSION} and "params": {{...}}')
    for name, entry in document["params"].items():
        try:
            parse_entry(entry)
        except ValueError as error:
            raise ValueError(f"parameter {name!r:.60}: {error}") from None
    return dict(document)


def _reject_duplicate_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f"{key!r:.60} is there twice")
    return dict(pairs)


def _format_entries(entries: dict[str, Any]) -> list[str]:
    """Return each entry as one line of JSON, in the form `"key": value`."""
    return [json.dumps({key: value}, ensure_ascii=False)[1:-1] for key, value in entries.items()]


def _to_json_value(value: Any) -> Any:
    """Convert numpy's numbers and fractions, which JSON cannot hold, to floats."""
    return value if value is None or isinstance(value, str | int) else float(value)
