import importlib
import os
import shutil
import sys

import pytest
from hypothesis import HealthCheck, settings

from lcxl_anim.cli import main
from lcxl_anim.runtime import process
from lcxl_anim.util import extras
from tests.support.helpers import require
from tests.support.world import World

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def import_if_harmless(name):
    """No test may multicast, or use a developer's microphone or speakers. One that needs them fences them in."""
    if name in ("link", "sounddevice"):
        raise ImportError(f"No module named {name!r}")
    return importlib.import_module(name)


@pytest.fixture(autouse=True)
def isolate_test(monkeypatch):
    monkeypatch.setattr("lcxl_anim.midi.binding.load", lambda: None)  # no test may touch a developer's own controller
    monkeypatch.setattr(extras, "import_module", import_if_harmless)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)
    yield
    process.close_all()


@pytest.fixture
def world(monkeypatch, request):
    """Shows made in this test run in virtual time, on stand-in ports: ALSA's, unless it is marked with `on`."""
    world = World(getattr(request, "param", "alsa")).install(monkeypatch)
    yield world
    process.close_all()
    assert not world.disasters


@pytest.fixture
def cli(monkeypatch, capfd):
    """Run the command in this process. Returns its status, its output and its errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["lcxl-anim", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0, *capfd.readouterr()

    return run


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    found = os.environ.get("LCXL_ANIM_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    path = require(found, "Chromium on the PATH, or in LCXL_ANIM_CHROMIUM")
    with sync_playwright() as playwright:
        # No name resolves, so the browser's own background traffic cannot leave the machine.
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=path, args=[offline, "--no-proxy-server"])
        yield browser.new_page(viewport={"width": 1300, "height": 1100})
        browser.close()
