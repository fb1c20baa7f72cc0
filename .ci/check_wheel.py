"""Build the wheel, install it with wheels only into an empty environment elsewhere, and use it there.

Usage: python .ci/check_wheel.py [PYTHON [REQUIREMENT]], where REQUIREMENT replaces the wheel, as a git URL might.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PANEL = """
import importlib.resources, urllib.request
import lcxl_anim
from lcxl_anim.midi import binding
from lcxl_anim.preview.widget import PanelWidget

assert "site-packages" in lcxl_anim.__file__ and binding.load()
assert (importlib.resources.files(lcxl_anim) / "py.typed").is_file()
with lcxl_anim.Show(virtual=True) as show:
    page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(show.preview(open=False)).read()
assert b"mountPanel" in page and b"lx-panel" in page
"""


def check(folder: Path, python: str, requirement: str | None) -> None:
    def run(*command: object, typed: str = "") -> str:
        environment = os.environ | {"IPYTHONDIR": str(folder)}
        words = [str(word) for word in command]
        return subprocess.check_output(words, cwd=folder, env=environment, input=typed, text=True)

    run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", ROOT)
    run(python, "-m", "venv", "env")
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    install = [scripts / "python", "-m", "pip", "install", "-q", "--no-compile", "--only-binary", ":all:"]
    run(*install, requirement or next(folder.glob("*.whl")))
    command = scripts / "lcxl-anim"
    listed = run(command, "sketches")
    assert all(f"{path.stem} " in listed for path in (ROOT / "sketches").glob("*.py")), listed
    run(command, "run", "song", "--virtual", "--seconds", 1)
    run(command, "render", "plasma", "-o", "plasma.gif", "--beats", 0.5)
    assert (folder / "plasma.gif").read_bytes().startswith(b"GIF89a")
    assert "3.14159" in run(command, "live", "--virtual", typed="show.play(lambda f: None); np.pi\nexit\n")
    run(scripts / "python", "-c", PANEL)
    print("The installed package works on", run(scripts / "python", "--version").strip())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check(Path(temporary), sys.argv[1] if sys.argv[1:] else sys.executable, sys.argv[2] if sys.argv[2:] else None)
