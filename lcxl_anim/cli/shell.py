"""The IPython shell of the `live` command."""

from typing import Any

from ..ipython import extension
from ..show import Show

BANNER = """\
lcxl-anim live on {devices}.
`show`, `np` and all of lcxl_anim are ready.
Paste this, then change it and enter it again:

@show.play
def wave(f):
    f.leds[:] = hsv(f.x + f.beat / 4, 1, 0.3 + 0.7 * pulse(f.beat))

show.undo() goes back, show.save("jam.py") keeps it, and Ctrl-D leaves.
"""
_STARTUP_LINES = ["import numpy as np", "from lcxl_anim import *"]


def start_shell(show: Show, panel_url: str | None, has_lights: bool) -> None:
    """Run IPython until the user leaves it.

    While IPython waits at its prompt, it prints the output of other threads above the line that is being typed.
    """
    from IPython.terminal.ipapp import TerminalIPythonApp
    from traitlets.config import Config

    devices = ", ".join(repr(device)[1:-1] for device in show.devices)  # The slice drops the angle brackets.
    print(BANNER.format(devices=devices), end="")
    if panel_url:
        print(f"Watch it in the browser: {panel_url}")
    else:
        print("show.preview() opens the panel in the browser.")
    config: Any = Config()
    config.TerminalIPythonApp.display_banner = False
    config.TerminalInteractiveShell.confirm_exit = False
    config.InteractiveShellApp.exec_lines = _STARTUP_LINES
    app: Any = TerminalIPythonApp.instance(user_ns={"show": show}, config=config)
    app.initialize([])
    extension.load(app.shell, has_lights)
    app.start()
