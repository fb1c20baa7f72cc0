"""Sound cards that misbehave as they do on real systems."""

import sys
import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from lcxl_anim import Show
from lcxl_anim.audio import sound_cards
from lcxl_anim.audio.live_source import Capture
from tests.support.cards import FakeSoundCard
from tests.support.helpers import wait_until


class UnpluggedStream:
    """An input on macOS that is unplugged after one block. A read that has to wait would never return."""

    def __init__(self):
        self.read_available = 441
        self.is_closed = False

    def start(self):
        pass

    def read(self, count):
        assert count <= self.read_available, "this read would never return"
        self.read_available -= count
        return np.zeros((count, 2), np.float32), False

    def close(self):
        self.is_closed = True


def test_an_unplugged_input_is_closed_so_that_it_can_be_found_again(world, monkeypatch):
    stream = UnpluggedStream()
    FakeSoundCard(world, monkeypatch).InputStream = lambda rate, **options: stream
    with closing(Capture(sound_cards.find_input("mic"), time.perf_counter)) as capture:
        wait_until(lambda: capture.blocks)
    wait_until(lambda: stream.is_closed and not sound_cards._open_streams)
    assert not capture.error


def test_a_new_show_finds_the_new_default_input(world, monkeypatch):
    card = FakeSoundCard(world, monkeypatch)
    Show(virtual=True, audio="default")
    world.run(0.1)
    card._initialize = lambda: setattr(card, "names", ("USB Mic", "New Default"))  # PortAudio looks only as it starts.
    show = Show(virtual=True, audio="default")
    world.run(0.1)
    assert show._engine._sources.audio_source._input.name == "New Default"


def test_opening_the_output_looks_for_a_new_default(world, monkeypatch):
    card = FakeSoundCard(world, monkeypatch)
    card.default = SimpleNamespace(device=(1, -1))
    card._initialize = lambda: setattr(card.default, "device", (1, 0))
    with sound_cards.open_output(44100, 2) as stream:
        assert stream.latency == 0.1


def test_the_notice_of_a_lost_input_gives_the_cause(world, monkeypatch, capsys):
    FakeSoundCard(world, monkeypatch)
    monkeypatch.setattr("tests.support.cards.FakeCapture.error", "Invalid device")
    Show(virtual=True, audio="mic")
    world.run(1)
    assert "is lost (Invalid device)" in capsys.readouterr().err


def test_the_error_of_the_loopback_program_is_passed_on(tmp_path, monkeypatch):
    (tmp_path / "fails.py").write_text("print('Speakers', flush=True)\nraise ValueError('fromstring is removed')")
    monkeypatch.setattr("lcxl_anim.audio.loopback.__file__", str(tmp_path / "fails.py"))
    with sound_cards._record_system() as read, pytest.raises(OSError, match="ValueError: fromstring is removed"):
        read()


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has COM")
def test_a_capture_thread_has_com(world, monkeypatch):
    import ctypes

    def open_stream(rate, **options):
        results.append(ctypes.windll.ole32.CoInitializeEx(None, 2))
        ctypes.windll.ole32.CoUninitialize()
        return UnpluggedStream()

    results = []
    FakeSoundCard(world, monkeypatch).InputStream = open_stream
    with closing(Capture(sound_cards.find_input("mic"), time.perf_counter)):
        wait_until(lambda: results)
    assert results == [1]  # This is S_FALSE, which means that it was initialised already.
