"""What users may rely on: the names, arguments and flags, and the manual's examples."""

import inspect
import re
import subprocess
import sys

import pytest

import lcxl_anim
from lcxl_anim.devices.catalog import MODELS
from tests.support.examples import run_examples
from tests.support.helpers import ROOT
from tests.support.public import commands, owners, parameters

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def describe(name, thing):
    return f"{name}{inspect.Signature(parameters(thing))}" if callable(thing) else name


def list_public_api():
    unconstructed = ("Frame", "Event", "Recording", "CustomMode")  # Users are given these, and do not call them.
    lines = [name if name in unconstructed else describe(name, getattr(lcxl_anim, name)) for name in lcxl_anim.__all__]
    lines += [describe(f"draw.{name}", getattr(lcxl_anim.draw, name)) for name in lcxl_anim.draw.__all__]
    for name, owner in owners().items():
        lines += [describe(f"{name}.{key}", getattr(owner, key)) for key in dir(owner) if not key.startswith("_")]
    lines += [" ".join([name, *words]) for name, words in commands().items()]
    return [*lines, " ".join(MODELS)]


def test_the_public_api_is_as_pinned():
    """A public name is permanent, so none may be added by accident. tests/released checks that none is removed."""
    assert list_public_api() == (ROOT / "tests" / "public.txt").read_text().splitlines()


def test_the_reference_has_every_public_name():
    manual = "\n".join((ROOT / "docs" / page).read_text("utf-8") for page in ("api.md", "devices.md"))
    names = {
        word for line in list_public_api() for word in re.findall(r"[\w-]+", line.partition("(")[0].split(".")[-1])
    }
    assert {name for name in names if not re.search(rf"(?<![\w-]){name}\b", manual)} == set()


def test_heavy_libraries_are_not_imported_until_they_are_used():
    code = "import sys; from lcxl_anim import *; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"PIL", "mido", "rich", "click", "IPython", "anywidget", "websockets", "watchfiles", "rtmidi"}


def test_a_show_with_no_strip_does_not_import_the_strips_drivers():
    code = "import sys, lcxl_anim; lcxl_anim.Show(virtual=True).close(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "lcxl_anim.devices.catalog" in loaded and "lcxl_anim.devices.strip.driver" not in loaded


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_the_links_lead_somewhere(world, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    run_examples(text, world)
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
