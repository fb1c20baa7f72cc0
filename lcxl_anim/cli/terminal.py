"""A show in the terminal, for as long as it runs."""

import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from rich.console import Console

from ..engine.view import EngineView
from ..preview.terminal.display import Display
from ..preview.terminal.keys import KeyHandler
from ..runtime.console import allow_escape_codes
from ..runtime.keyboard import keyboard
from ..runtime.notices import Relay
from ..runtime.timing import Timer
from ..show import Show, get_engine

FRAME_INTERVAL = 1 / 30


def show_in_terminal(show: Show, seconds: float | None) -> None:
    allow_escape_codes()
    output, engine = sys.stdout, get_engine(show)
    console, view = Console(file=output), EngineView(engine)
    if console.is_dumb_terminal or console.legacy_windows:
        return show.wait(seconds)
    display, keys, began = Display(console), KeyHandler(view), Timer.now()
    engine.notices.held = True  # the preview shows the latest, and the rest are written when it is over
    relay: Any = Relay(engine.notices)  # or a warning would be written across the picture
    with keyboard() as read, console.screen(hide_cursor=True), redirect_stdout(relay), redirect_stderr(relay):
        while not view.closed and (seconds is None or Timer.now() < began + seconds):
            now, size = Timer.now(), os.get_terminal_size(output.fileno())
            keys.release_buttons(now)
            output.write(display.changes(view.get_state(), keys.selected, size.columns or 80, size.lines or 24))
            output.flush()
            for key in read(max(now + FRAME_INTERVAL - Timer.now(), FRAME_INTERVAL / 3)):
                keys.handle(key, Timer.now())
    return None
