"""The loop that previews a show in the terminal."""

import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from rich.console import Console

from ..engine.view import EngineView
from ..preview.keys import KeyHandler
from ..preview.terminal.display import Display
from ..runtime.console import allow_escape_codes
from ..runtime.keyboard import keyboard
from ..runtime.notices import Relay
from ..runtime.timing import Timer
from ..show import Show, get_engine

FRAME_INTERVAL = 1 / 30  # Seconds between redraws.
MIN_KEY_WAIT = FRAME_INTERVAL / 3  # Seconds to wait for keys, even after a slow redraw.


def show_in_terminal(show: Show, seconds: float | None) -> None:
    """Draw the show and handle keys, until the show closes or `seconds` have passed."""
    allow_escape_codes()
    output = sys.stdout
    console = Console(file=output)
    if console.is_dumb_terminal or console.legacy_windows:
        show.wait(seconds)
        return

    engine = get_engine(show)
    view = EngineView(engine)
    display = Display(console)
    keys = KeyHandler(view)
    began = Timer.now()
    engine.notices.is_held = True  # The preview shows the latest notice, and the rest are written when it is over.
    relay: Any = Relay(engine.notices)  # Without this, a warning would be written across the picture.
    with keyboard() as read_keys, console.screen(hide_cursor=True), redirect_stdout(relay), redirect_stderr(relay):
        while not view.is_closed and (seconds is None or Timer.now() < began + seconds):
            now = Timer.now()
            size = os.get_terminal_size(output.fileno())
            keys.release_buttons(now)
            output.write(display.render_changes(view.get_state(), keys.selected, size.columns or 80, size.lines or 24))
            output.flush()
            for key in read_keys(max(now + FRAME_INTERVAL - Timer.now(), MIN_KEY_WAIT)):
                keys.handle(key, Timer.now())
