"""The `doctor` command, on emulated controllers."""

import os

import pytest

from lcxl_anim.runtime.timing import Timer
from tests.support.binding import JACK
from tests.support.helpers import RED, all_are
from tests.support.world import on


@pytest.fixture
def doctor(world, cli, monkeypatch):
    monkeypatch.setattr(Timer, "now", world.now)
    monkeypatch.setattr(Timer, "sleep", world.sleep)
    return lambda: cli("doctor")[:2]


def test_doctor_reports_on_each_controller(world, doctor):
    world.plug(name="LCXL3 1:LCXL3 1 MIDI In 20:1")
    gears = [world.plug("lcxl3"), world.plug("launchpad"), world.plug(name="Midi Through")]
    status, out = doctor()
    assert status == 0
    assert "EMULATED000000" not in out
    assert "F0 00 20 29 00 42 02 F7" not in gears[0].sent()
    for words in (
        "ALSA: works",
        "the port for Custom Modes",
        "1.2.1563",
        "Bitmap reply: F0 00 20 29 02 15 09 F7",
        "At --rate 5760",
        "median 68",
        "Asked for its mode in custom1: B6 1E 06",
        "before that visit to a Custom Mode: B6 46 7F",
        "Only you can answer 7 more questions",
    ):
        assert words in out
    assert "none is known for it" in out
    assert "not a controller that we know" in out


def test_doctor_advises_on_a_missing_silent_or_busy_controller(world, doctor):
    assert "another USB cable" in doctor()[1]
    gear = world.plug("lcxl3")
    gear.loses = lambda reply: reply[6:7] == b"\x09"
    status, out = doctor()
    assert status == 1
    assert "update the firmware" in out
    gear.busy.add("output")
    assert "close the DAW" in doctor()[1]


def test_doctor_asks_the_user_what_the_controller_shows(world, doctor, monkeypatch):
    xl3 = world.plug("lcxl3")
    xl = world.plug("lcxl")
    checks = {  # What must be showing when a question with these words is asked.
        "top row green": lambda: (
            not xl3.leds.any() and any(message.count(b"\x00\x7f\x00") == 8 for _, message in xl3.log)
        ),
        "knobs red": lambda: all_are(xl3.leds, RED),
        "stripes": lambda: 0.4 < xl3.emulator.screen.mean() < 0.6,
        "still dark": lambda: not xl.leds.any(),
        "red now": lambda: all_are(xl.leds[:40], RED),
    }
    typed = iter(["perhaps", "N"])

    def answer(question):
        for words in [words for words in checks if words in question]:
            assert checks.pop(words)(), question
        return next(typed, "y")

    monkeypatch.setattr("builtins.input", answer)
    for stream in ("stdin", "stdout"):
        monkeypatch.setattr(f"sys.{stream}.isatty", lambda: True)
    status, out = doctor()
    assert status == 0
    assert not checks
    assert out.count("lower --rate") == 1
    assert "Only you" not in out
    assert not xl3.leds.any()
    assert not xl3.emulator.is_in_daw_mode
    assert not xl3.emulator.features[70]
    assert not xl.leds.any()
    settings_in_flash = (100, 111, 112, 113, 120, 121)
    assert not [message for _, message in xl3.log if message[0] == 0xB6 and message[1] in settings_in_flash]


@on("windows")
def test_doctor_times_a_blocking_send(world, doctor):
    world.plug("lcxl3")
    out = doctor()[1]
    assert "SysEx takes 0.30 ms" in out
    assert "1,225 bytes takes 37.50 ms" in out
    assert "between the pulses" in out


def test_a_slow_computer_or_a_stall_is_not_blamed_on_the_firmware(world, doctor, monkeypatch):
    gear = world.plug("lcxl3")
    with monkeypatch.context() as patch:
        patch.setattr("lcxl_anim.draw.rect", lambda *arguments, **options: 1 / 0)
        assert "no fault of the controller" in doctor()[1]
    stall_at = world.time + 0.8
    gear.loses = lambda reply: world.time > stall_at
    assert "it stalled" in doctor()[1]


def test_a_port_that_a_bridge_lists_again_is_marked_as_a_copy(world, doctor):
    world.more_apis = [JACK]
    world.plug("launchpad-s")
    world.plug(name="a2j:Launchpad S [20]: Launchpad S MIDI 1").api = JACK
    assert doctor()[1].count("listed again by a bridge") == 2


@pytest.mark.parametrize(("exists", "advice"), [(True, "usermod -aG audio"), (False, "modprobe snd-seq")])
def test_doctor_advises_on_a_sequencer_that_does_not_open(world, doctor, monkeypatch, tmp_path, exists, advice):
    monkeypatch.setattr(world, "MidiIn", lambda *arguments: 1 / 0)
    monkeypatch.setattr("lcxl_anim.midi.alsa.SEQUENCER", tmp_path if exists else tmp_path / "none", raising=False)
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    out = doctor()[1]
    assert advice in out
    assert "USB cable" not in out


def test_doctor_advises_on_a_missing_binding(cli, monkeypatch):
    assert "pip install" in cli("doctor")[1]
    broken = {"rtmidi": ImportError("libasound.so.2: cannot open shared object file")}
    monkeypatch.setattr("lcxl_anim.midi.binding.import_errors", broken)
    assert "install libasound2" in cli("doctor")[1]
