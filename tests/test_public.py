"""What users may rely on: the names, arguments and flags, and the manual's examples."""

import inspect
import re
import subprocess
import sys

import pytest
import typer

import lcxl_anim
from lcxl_anim.cli import app
from lcxl_anim.clock import ClockFollower
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.engine import process
from lcxl_anim.engine.failure import Failure
from tests.support.files import custom_mode
from tests.support.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def describe(name, thing):
    if not callable(thing):
        return name
    signature = inspect.signature(thing)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def members(name, thing):
    return [describe(f"{name}.{key}", getattr(thing, key)) for key in dir(thing) if not key.startswith("_")]


def flags(name, command):
    lines = [" ".join([name, *(flag for parameter in command.params for flag in parameter.opts)])]
    for key, child in getattr(command, "commands", {}).items():
        lines += flags(f"{name} {key}", child)
    return lines


def public_api():
    la = lcxl_anim
    made_for_you = ("Frame", "Event", "Recording", "CustomMode")
    lines = [name if name in made_for_you else describe(name, getattr(la, name)) for name in la.__all__]
    lines += [describe(f"draw.{name}", getattr(la.draw, name)) for name in la.draw.__all__]
    with la.Show(list(MODELS), virtual=True) as show:
        mode = la.CustomMode.from_bytes(custom_mode())
        things = {
            "show": show,
            "transport": show.transport,
            "stats": show.stats,
            "error": Failure("", ValueError(), ""),
            "frame": la.Frame,
            "event": la.Event("press", "pad"),
            "recording": la.render(lambda f: None),
            "rhythm": la.steps("x"),
            "mode": mode,
            "control": mode.controls["knob1"],
            "follower": ClockFollower(),
        } | {
            device.model: device
            for device in show.devices
            if device.model in ("lcxl3", "lcxl", "launchpad", "launchpad-x")
        }
        lines += [line for name, thing in things.items() for line in members(name, thing)]
    return [*lines, *flags("lcxl-anim", typer.main.get_command(app)), " ".join(MODELS)]


def test_the_public_api_is_as_pinned():
    """A line of public.txt may gain optional arguments, and new lines may come. Nothing may go."""
    assert public_api() == (ROOT / "tests" / "public.txt").read_text().splitlines()


def test_the_manual_names_all_of_it():
    manual = "\n".join(page.read_text("utf-8") for page in PAGES)
    names = {word for line in public_api() for word in re.findall(r"[\w-]+", line.partition("(")[0].split(".")[-1])}
    assert {name for name in names if not re.search(rf"(?<![\w-]){name}\b", manual)} <= {"--output"}


def test_heavy_libraries_wait_until_they_are_used():
    code = "import sys; from lcxl_anim import *; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"PIL", "mido", "rich", "typer", "IPython", "anywidget", "websockets", "watchfiles", "rtmidi"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_the_links_lead_somewhere(world, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mixer.syx").write_bytes(custom_mode())
    text = page.read_text("utf-8")
    for code in re.findall(r"```python\n(.*?)```", text, re.S):
        exec(compile(code, page.name, "exec"), names := {})
        for id in ("lcxl3", "lc", "launchpad") if "main" in names else ():
            assert lcxl_anim.render(names["main"], id, beats=40, fps=4).leds.any()
        world.run(3)
        assert not [error for show in process.running for error in show.errors]
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
