"""Installing LedFx, which is too large to be one of the benchmarks' ordinary dependencies."""

import subprocess
import sys
import venv
from pathlib import Path


def install_ledfx() -> str:
    """Install LedFx into .venv-ledfx, and return the path of that environment's Python."""
    python = Path(".venv-ledfx", "Scripts/python.exe" if sys.platform == "win32" else "bin/python").absolute()
    if not python.exists():
        venv.create(".venv-ledfx", with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "ledfx==2.2.1", "ledfx-senders==0.4.0"], check=True)
    return str(python)
