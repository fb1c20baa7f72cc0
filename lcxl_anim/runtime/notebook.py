"""What IPython knows about the cell that is running. Nothing here imports it."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any


def get_cell_writer() -> Callable[[str, str], None] | None:
    """Something that writes text to a stream under the running cell, at any later time and from any thread.

    The kernel's own streams go by its latest message, which may be another cell's, or the panel's.
    """
    kernel = getattr(_get_shell(), "kernel", None)
    request = kernel.get_parent() if kernel and hasattr(kernel, "get_parent") else None
    if not kernel or not request or request.get("header", {}).get("msg_type") != "execute_request":
        return None

    def write(text: str, stream: str) -> None:
        kernel.session.send(kernel.iopub_socket, "stream", {"name": stream, "text": text}, parent=request)

    return write


def describe_source(file: str) -> str:
    """A file's name, or a cell's as IPython shows it: "Cell In[3]"."""
    format_name = getattr(getattr(_get_shell(), "compile", None), "format_code_name", None)
    return " ".join((format_name and format_name(file)) or [Path(file).name])


def _get_shell() -> Any:
    return sys.modules["IPython"].get_ipython() if hasattr(sys.modules.get("IPython"), "get_ipython") else None
