"""What IPython knows about the cell that is running. This module never imports IPython itself."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any


def get_cell_writer() -> Callable[[str, str], None] | None:
    """Return a function that writes text to a stream under the running cell, or None if no cell is running.

    The function can be called at any later time and from any thread. The kernel's own streams will not do, because
    they write under its latest message, which may be another cell's or the panel's.
    """
    kernel = getattr(_get_shell(), "kernel", None)
    if not kernel or not hasattr(kernel, "get_parent"):
        return None
    request = kernel.get_parent()
    if not request or request.get("header", {}).get("msg_type") != "execute_request":
        return None

    def write(text: str, stream: str) -> None:
        kernel.session.send(kernel.iopub_socket, "stream", {"name": stream, "text": text}, parent=request)

    return write


def get_cells() -> list[str]:
    """Return the Python code of the cells that have been run, the oldest first. Of `%%time` and its like, the body."""
    history = getattr(_get_shell(), "history_manager", None)
    cells = zip(history.input_hist_raw, history.input_hist_parsed, strict=False) if history else ()
    return [raw.lstrip().partition("\n")[2] if raw.lstrip().startswith("%%") else parsed for raw, parsed in cells]


def describe_source(file: str) -> str:
    """Return a file's name, or a cell's name as IPython shows it, such as "Cell In[3]"."""
    compiler = getattr(_get_shell(), "compile", None)
    format_name = getattr(compiler, "format_code_name", None)
    words = format_name(file) if format_name else None
    return " ".join(words) if words else Path(file).name


def _get_shell() -> Any:
    ipython: Any = sys.modules.get("IPython")
    return ipython.get_ipython() if hasattr(ipython, "get_ipython") else None
