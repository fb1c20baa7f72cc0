import re
from pathlib import Path

from lcxl_anim import render
from lcxl_anim.runtime import process

from .files import custom_mode


def run_examples(page, world):
    """Run a page's blocks of Python in the current folder. A `main` must light up, and a show must have no errors."""
    Path("mixer.syx").write_bytes(custom_mode())
    for code in re.findall(r"```python\n(.*?)```", page, re.S):
        exec(compile(code, "example", "exec"), names := {})
        for id in ("lcxl3", "lc", "launchpad") if "main" in names else ():
            assert render(names["main"], id, beats=40, fps=4).leds.any()
        world.run(3)
        assert not [error for show in process.running for error in show.errors]
