"""The fixtures that all tests share."""

import importlib
import sys
from contextlib import closing

import pytest
from hypothesis import HealthCheck, settings

from lcxl_anim.cli import main
from lcxl_anim.runtime import process
from lcxl_anim.util import extras
from tests.support.browser import find_chromium, open_page
from tests.support.helpers import require
from tests.support.receiver import Receiver
from tests.support.world import World

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

FOLDERS_THAT_START_JACK = ("jack", "link")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Give all the tests of one file to the same worker, and likewise all the tests that start a JACK server.

    JACK names a client's socket after the client alone. So when two servers run at once, clients of the same name can
    take each other's sockets, and fail to connect.
    """
    for item in items:
        group = "jack" if item.path.parent.name in FOLDERS_THAT_START_JACK else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))


def import_if_harmless(name):
    """Import a module, unless it would multicast or use the developer's microphone or speakers.

    A test that needs such a module must isolate it first.
    """
    if name in ("link", "sounddevice"):
        raise ImportError(f"No module named {name!r}")
    return importlib.import_module(name)


@pytest.fixture(autouse=True)
def isolate_test(monkeypatch):
    """Keep the test away from the developer's own controllers, and undo its changes to the process."""
    monkeypatch.setattr("lcxl_anim.midi.binding.load", lambda: None)
    monkeypatch.setattr(extras, "import_module", import_if_harmless)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)
    yield
    process.close_all()


@pytest.fixture
def world(monkeypatch, request):
    """Run this test's shows in virtual time, on stand-in ports. They imitate ALSA, unless `@on` names other systems."""
    world = World(getattr(request, "param", "alsa")).install(monkeypatch)
    yield world
    process.close_all()
    assert not world.disasters


@pytest.fixture
def prompt(world, monkeypatch, tmp_path):
    """Yield an IPython shell with the extension loaded, and a `show`. Its current folder is `tmp_path`."""
    from tests.support.prompt import open_prompt

    monkeypatch.chdir(tmp_path)
    with open_prompt(world, monkeypatch, tmp_path) as prompt:
        yield prompt


@pytest.fixture
def cli(monkeypatch, capfd):
    """Return a function that runs the command in this process, and returns its status, stdout and stderr."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["lcxl-anim", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_info:
            main()
        return exit_info.value.code or 0, *capfd.readouterr()

    return run


@pytest.fixture
def page():
    """Yield a page in a headless Chromium."""
    require(find_chromium(), "Chromium on the PATH, or in LCXL_ANIM_CHROMIUM")
    with open_page(viewport={"width": 1300, "height": 1100}) as page:
        yield page


@pytest.fixture
def receiver(world):
    """Yield a socket that stands in for a strip's receiver."""
    with closing(Receiver(world)) as receiver:
        yield receiver
