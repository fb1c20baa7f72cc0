"""A runner for the examples in the manual."""

import linecache
import re
from pathlib import Path

from lcxl_anim import render
from lcxl_anim.runtime import process

from .files import custom_mode


def run_examples(page, world):
    """Run a page's Python blocks in the current folder. Any `main` must draw, and no show may have errors."""
    Path("mixer.syx").write_bytes(custom_mode())
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page, re.S)):
        namespace = {}
        if re.search(r"^show\.", code, re.M) and "Show(" not in code:  # It is meant for the prompt of `lcxl-anim live`.
            exec("import numpy as np; from lcxl_anim import *; show = Show()", namespace)
        file = Path(f"example{number}.py").absolute()
        file.write_text(code, "utf-8")
        linecache.checkcache(str(file))
        exec(compile(code, file, "exec"), namespace)
        if "main" in namespace:
            for id in ("lcxl3", "lc", "launchpad"):
                recording = render(namespace["main"], id, beats=40, fps=4)
                is_for_the_screen = "f.screen" in code and "f.leds" not in code and "f.grid" not in code
                assert (recording.screen if is_for_the_screen else recording.leds).any(), code
        world.run(3)
        assert not [error for show in process.running for error in show.errors]
