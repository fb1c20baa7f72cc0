"""The command that plays a saved file as the show is set up now."""

import os
import shlex
import subprocess
from pathlib import Path

from ...engine.engine import Engine
from ...engine.settings import SETTINGS
from ...util.wording import make_printable


def make_command(engine: Engine, file: Path, params_file: Path | None) -> str:
    settings = {name: getattr(engine.settings, name) for name in SETTINGS}
    settings["bpm"] = round(engine.clock.bpm, 2)
    settings["latency"] *= 1000  # The flag is in milliseconds.
    settings["remember"] = params_file
    words = ["lcxl-anim", "run", os.path.join(os.curdir, file) if str(file).startswith("-") else str(file)]
    for name, value in settings.items():
        flag = f"--{name.replace('_', '-')}"
        for each in value if isinstance(value, list | tuple) else [value]:
            if each is True:
                words.append(flag)
            elif each != SETTINGS[name].default:
                words += [flag, f"{each:g}" if isinstance(each, float) else str(each)]
    line = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    return make_printable(line).replace("\n", "\\n")
