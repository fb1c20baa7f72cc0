"""A real kernel, snd-usb-audio and the real binding, in the guest of .ci/alsa-guest.

The guest is some twenty times too slow, so these tests check what happens, and not when.
"""

import os
import subprocess
import sys
import time
from functools import cache
from importlib import metadata

import pytest

from lcxl_anim import Show, hsv
from lcxl_anim.cli.doctor import doctor
from lcxl_anim.playback.source import SketchSource
from tests.support import jack
from tests.support.helpers import GREEN, RED, all_are, fill, wait_until
from tests.support.usb import TOOLS, UsbDevice

pytestmark = pytest.mark.skipif(not TOOLS, reason="needs the ALSA guest, which .ci/run starts")
FPS = 10


def still(f):
    f.leds = RED
    f.screen = 1


def flood(f):
    f.leds = hsv(f.x + f.t)
    f.screen[:, int(f.t * 20) % 128] = 1


def is_showing_still(device):
    emulator = device.emulator
    return all_are(emulator.leds, RED) and (emulator.screen is None or emulator.screen.all())


def is_restored(device):
    return not device.emulator.is_in_daw_mode and device.emulator.display.bitmap is None


def count_bitmaps(device):
    return sum(len(message) == 1225 for message in device.received())


def run_while_suspended(command, **options):
    """Run a shell command while this process is suspended, as it is after Ctrl-Z."""
    subprocess.run(f"kill -STOP {os.getpid()}; {command}; kill -CONT {os.getpid()}", shell=True, check=True, **options)


@pytest.fixture
def xl3():
    with UsbDevice("lcxl3") as device:
        yield device


@pytest.fixture
def synth():
    with UsbDevice("synth") as device:
        yield device


def test_plasma_plays_on_a_slow_machine_and_no_bitmap_is_cut_short(xl3):
    assert "PIL" not in sys.modules  # Its first import, inside the guard, is part of the test.
    with Show(fps=FPS) as show:
        show.play(SketchSource("plasma").load())
        wait_until(lambda: show.errors or (count_bitmaps(xl3) > 10 and xl3.emulator.leds.any(axis=1).all()), 60)
        assert show.device.connected
        assert not show.errors
        assert xl3.emulator.screen.any()
    wait_until(lambda: is_restored(xl3))
    assert not xl3.truncated


def test_clock_is_followed_and_passed_on(synth):
    with Show(virtual=True, fps=1, clock="Some Synth", clock_out="Some Synth") as show:
        synth.send_commands("send fa", "clock 30")
        wait_until(
            lambda: show.beat > 1 and show.bpm == pytest.approx(30, rel=0.1) and synth.received().count(b"\xf8") > 24
        )
    wait_until(lambda: synth.received()[-1] == b"\xfc")
    assert {b"\xfa", b"\xfb"} & set(synth.received())


def test_input_recovers_from_an_overrun_while_the_process_is_suspended(xl3):
    def move_fader_and_check():
        xl3.send_commands("send bf0500")
        time.sleep(0.2)
        return all_are(xl3.emulator.leds, GREEN)

    with Show(fps=FPS) as show:
        show.play(lambda f: setattr(f, "leds", GREEN if f.faders[0] == 0 else RED))
        wait_until(lambda: all_are(xl3.emulator.leds, RED))
        run_while_suspended("yes 'send bf0d10' | head -600; sleep 1", stdout=xl3.process.stdin)
        wait_until(move_fader_and_check)
    wait_until(lambda: is_restored(xl3))


def test_pulling_the_cable_while_frames_flow_stops_nothing(xl3):
    with Show(fps=FPS) as show:
        show.play(flood)
        wait_until(lambda: count_bitmaps(xl3) > 2)
        xl3.send_commands("stall 5000")  # This ensures that the kernel has something to wait for.
        time.sleep(0.4)
        xl3.send_commands("unplug")
        for _ in range(150):
            before = time.monotonic()
            time.sleep(0.1)
            assert time.monotonic() - before < 6  # A freeze would last ten seconds.
        assert not show.device.connected
        xl3.reset()
        xl3.send_commands("plug")
        show.play(still, name="flood")
        wait_until(lambda: is_showing_still(xl3), 60)


@pytest.mark.parametrize("id", ["lcxl3", "launchpad-x"])
def test_a_controller_recovers_from_a_replug_between_two_scans(id):
    with UsbDevice(id) as device, Show(fps=FPS) as show:
        show.play(still)
        wait_until(lambda: is_showing_still(device))
        device.reset()
        run_while_suspended(device.make_replug_command())
        wait_until(lambda: is_showing_still(device))


def test_a_clock_port_recovers_from_a_replug_between_two_scans(synth):
    with Show(virtual=True, fps=1, clock="Some Synth", clock_out="Some Synth") as show:
        synth.send_commands("clock 20")
        wait_until(lambda: show.beat > 0.5)
        run_while_suspended(synth.make_replug_command())
        synth.reset()
        synth.send_commands("clock 30")
        wait_until(lambda: show.bpm == pytest.approx(30, rel=0.1) and synth.received().count(b"\xf8") > 12)


def test_after_a_stall_a_still_picture_is_right_and_the_device_is_restored(xl3):
    with Show(fps=30) as show:
        show.play(flood)
        wait_until(lambda: count_bitmaps(xl3) > 10)
        xl3.send_commands("stall 2500")
        time.sleep(2.2)
        show.play(still, name="flood", quantize=0)
        wait_until(lambda: is_showing_still(xl3))
        show.play(flood, quantize=0)
        time.sleep(1)
        xl3.send_commands("stall 2500")
        time.sleep(1)
    wait_until(lambda: is_restored(xl3))


def test_a_thousand_commands_all_arrive(xl3):
    commands = [bytes([0xF0, 0x7D, *divmod(n, 128), *bytes(8), 0xF7]) for n in range(1000)]
    with Show(fps=FPS) as show:
        show.device.send(b"".join(commands))
        wait_until(lambda: commands[-1] in xl3.received())
    assert [message for message in xl3.received() if message[1:2] == b"\x7d"] == commands


def test_other_programs_ports_that_come_and_go_do_not_disconnect_the_controller(xl3, capfd):
    with jack.running(f"{TOOLS}/churn") as churn:
        for _ in range(3):
            with Show(fps=1) as show:
                assert show.device.connected
                show.wait(2)
        assert churn.poll() is None
    assert "is gone" not in capfd.readouterr().err


def test_a_follower_that_joins_the_virtual_port_late_is_told_the_position():
    with Show(virtual=True, fps=1, bpm=60, clock_out="virtual") as show:
        wait_until(lambda: show.beat > 1)
        command = ["timeout", 20, "stdbuf", "-oL", "aseqdump", "-p", "lcxl-anim clock"]
        with jack.running(*command, stdout=subprocess.PIPE, text=True) as follower:
            assert any("Song position" in line for line in follower.stdout)
            assert "Continue" in next(follower.stdout)


def test_without_permission_the_doctor_names_the_group(capfd, monkeypatch):
    nobody = 65534
    # The checkout may be private. So the packages' versions, and all that is imported lazily, are first read as root.
    monkeypatch.setattr(metadata, "version", cache(metadata.version))
    doctor([], standalone_mode=False)
    os.setresuid(nobody, nobody, 0)
    try:
        doctor([], standalone_mode=False)
    finally:
        os.setresuid(0, 0, 0)
    allowed, refused = capfd.readouterr().out.split("lcxl-anim 0")[1:]
    assert "ALSA: works" in allowed
    assert "usermod -aG audio" in refused
    assert "modprobe" not in refused


def test_ports_that_a_bridge_lists_again_are_not_used(xl3, synth, capfd):
    def list_jack_ports():
        return subprocess.run(["jack_lsp"], capture_output=True, text=True).stdout

    with (
        jack.server(is_slow=True),
        jack.running("a2jmidid", "-e", "-j", os.environ["JACK_DEFAULT_SERVER"], **jack.QUIET),
    ):
        wait_until(lambda: "Some Synth" in list_jack_ports() and "DAW" in list_jack_ports(), 60)
        with Show(fps=FPS, clock="Some Synth") as show:
            show.play(fill(RED))
            synth.send_commands("clock 20")
            wait_until(lambda: show.beat > 0.5 and all_are(xl3.emulator.leds, RED))
            xl3.send_commands("unplug")
            wait_until(lambda: not show.device.connected)
            show.wait(2)
            assert not show.device.connected
    assert "cannot open" not in capfd.readouterr().err
