"""Loading the extension into a shell, and unloading it."""

import linecache
import traceback
from contextlib import ExitStack
from types import TracebackType
from typing import Any
from weakref import WeakKeyDictionary

from ..runtime import process
from ..runtime.failure import get_message, is_package_file
from ..util.wording import make_printable
from .redefining import RedefinitionWatcher

# The exceptions with which this package refuses bad input. Their messages say all that the user needs to know.
INPUT_ERRORS = (ValueError, KeyError, IndexError, OSError)
_undo_stacks: WeakKeyDictionary[Any, ExitStack] = WeakKeyDictionary()  # For each shell, how to unload the extension.


def load(shell: Any, has_lights: bool = True) -> None:
    if shell in _undo_stacks:
        return
    undo = _undo_stacks[shell] = ExitStack()
    watcher = RedefinitionWatcher(shell.user_ns)
    for event, callback in (("pre_run_cell", watcher.before_cell), ("post_run_cell", watcher.after_cell)):
        shell.events.register(event, callback)
        undo.callback(shell.events.unregister, event, callback)
    if not shell.custom_exceptions:  # A shell has room for only one handler, and the user's own is left alone.
        shell.set_custom_exc(INPUT_ERRORS, _show_input_error)
        undo.callback(setattr, shell, "custom_exceptions", ())
    if hasattr(shell, "pt_app"):  # It is a terminal, and not a notebook's kernel.
        _close_shows_on_exit(shell, undo)
    if has_lights and getattr(shell, "pt_app", None):
        from .lights import PromptLights

        undo.callback(PromptLights(shell.pt_app.app).remove)


def unload(shell: Any) -> None:
    _undo_stacks.pop(shell, ExitStack()).close()


def _close_shows_on_exit(shell: Any, undo: ExitStack) -> None:
    """IPython clears its variables as it exits. A sketch that was still playing would fail for the lack of them."""
    ask_exit = shell.ask_exit

    def close_shows_and_exit() -> None:
        process.close_all()
        ask_exit()

    shell.ask_exit = close_shows_and_exit
    undo.callback(setattr, shell, "ask_exit", ask_exit)


def _show_input_error(
    shell: Any, kind: type[BaseException], error: BaseException, trace: TracebackType, tb_offset: int | None = None
) -> None:
    """Show an error without the calls inside this package, if the cell called the package directly."""
    files = [frame.f_code.co_filename for frame, _ in traceback.walk_tb(trace)]
    cell, *callees = files[1:] or [""]  # The first is IPython's own.
    if not callees or not all(map(is_package_file, callees)):
        shell.showtraceback((kind, error, trace), tb_offset=tb_offset)
    elif len(linecache.getlines(cell)) > 1 and trace.tb_next:
        trace.tb_next.tb_next = None  # The cell has several lines, so keep the frame that says which one it was.
        shell.showtraceback((kind, error, trace), tb_offset=tb_offset)
    else:
        message = make_printable(f"{kind.__name__}: {get_message(error)}")
        vars(error)["_render_traceback_"] = lambda: [message]  # IPython shows this in place of a traceback.
        shell.showtraceback((kind, error, trace))
