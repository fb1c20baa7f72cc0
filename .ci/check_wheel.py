"""Build the wheel, install it and its extras with wheels only into an empty environment elsewhere, and use it there."""

import argparse
import os
import subprocess
import sys
import tempfile
import tomllib
import wave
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


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [each for name in ("audio", "link", "video") for each in project["optional-dependencies"][name]]
    declared = project["dependencies"] + extras
    return [requirement.replace(">=", "==", 1) for requirement in declared]


def check(folder: Path, python: str, git: bool, lowest: bool) -> None:
    def run(*command: object, typed: str = "") -> str:
        environment = os.environ | {"IPYTHONDIR": str(folder)}
        words = [str(word) for word in command]
        return subprocess.check_output(words, cwd=folder, env=environment, input=typed, text=True)

    run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", ROOT)
    run(python, "-m", "venv", "env")
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    install = [scripts / "python", "-m", "pip", "install", "-q", "--no-compile", "--only-binary", ":all:"]
    repository = ROOT.as_uri().replace("file://", "git+file://localhost")  # older pips want a host
    source = repository if git else next(folder.glob("*.whl")).as_uri()
    run(*install, f"lcxl-anim[all] @ {source}", *(lowest_versions() if lowest else []))
    command = scripts / "lcxl-anim"
    listed = run(command, "sketches")
    assert all(f"{path.stem} " in listed for path in (ROOT / "sketches").glob("*.py")), listed
    assert "--virtual" in run(command, "run", "--help")
    assert subprocess.run([command, "run"], capture_output=True).returncode == 2
    run(command, "run", "song", "--virtual", "--seconds", 1)
    run(command, "render", "plasma", "-o", "plasma.gif", "--beats", 0.5)
    assert (folder / "plasma.gif").read_bytes().startswith(b"GIF89a")
    run(scripts / "python", "-c", "import link")
    with wave.open(str(folder / "a.wav"), "wb") as audio:
        audio.setparams((1, 2, 44100, 0, "NONE", ""))
        audio.writeframes(bytes(18000))
    run(command, "render", "spectrum", "-o", "a.mp4", "--audio", "a.wav", "--size", 320)
    assert b"avc1" in (folder / "a.mp4").read_bytes()
    assert "3.14159" in run(command, "live", "--virtual", typed="show.play(lambda f: None); np.pi\nexit\n")
    run(scripts / "python", "-c", PANEL)
    print(
        "The installed package works on",
        run(scripts / "python", "--version").strip(),
        "(lowest)" if lowest else "",
        "(git)" if git else "",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--git", action="store_true", help="install the last commit by its git URL, and not the wheel")
    parser.add_argument("--lowest", action="store_true", help="take the lowest version of each dependency")
    with tempfile.TemporaryDirectory() as temporary:
        check(Path(temporary), **vars(parser.parse_args()))
