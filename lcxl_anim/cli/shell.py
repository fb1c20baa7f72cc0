"""IPython with a show ready to play on."""

from typing import Any

from ..show import Show

BANNER = """\
{show}
`show`, `np` and all of lcxl_anim are ready. Paste this, then change it and enter it again:

@show.play
def wave(f):
    f.leds[:] = hsv(f.x + f.beat / 4, 1, 0.3 + 0.7 * pulse(f.beat))

show.undo() goes back, show.stop() clears, and Ctrl-D leaves.
"""
_STARTUP = ["import numpy as np", "from lcxl_anim import *"]


def start_shell(show: Show, panel: str | None) -> None:
    """While IPython waits at its prompt, it puts what other threads write above the line that is being typed."""
    import IPython
    from traitlets.config import Config

    print(BANNER.format(show=f"lcxl-anim live on {', '.join(repr(device)[1:-1] for device in show.devices)}."), end="")
    print(f"Watch it in the browser: {panel}" if panel else "show.preview() opens the panel in the browser.")
    config: Any = Config()
    config.TerminalIPythonApp.display_banner = False
    config.TerminalInteractiveShell.confirm_exit = False
    config.InteractiveShellApp.exec_lines = _STARTUP
    IPython.start_ipython(argv=[], user_ns={"show": show}, config=config)
