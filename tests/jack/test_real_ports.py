"""lcxl_anim in a process of its own and a stand-in device in this one, joined by real JACK ports."""

import json
import shutil
import signal
import subprocess
import sys
import textwrap
import time

import pytest

from lcxl_anim import CustomMode
from lcxl_anim.midi.binding import get_apis, load
from lcxl_anim.runtime.process import TERMINATION_SIGNALS
from tests.support import jack
from tests.support.files import ModeStore, custom_mode
from tests.support.helpers import COMMAND, GREEN, RED, all_are, require, wait_until
from tests.support.jack import StandIn

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
# This restricts lcxl_anim to JACK, so that a developer's own controller on ALSA is never touched.
JACK_ONLY = "import lcxl_anim.midi.binding as b; b.API_NAMES = {3: 'JACK'}\n"
CLI = [sys.executable, "-c", JACK_ONLY + "from lcxl_anim.cli import main; main()"]
SHORT_MEASUREMENTS = "import lcxl_anim.cli.doctor.controller as c; c.MEASURE_SECONDS = 0.3\n"
HURRIED_CLI = [*CLI[:-1], SHORT_MEASUREMENTS + CLI[-1]]
SKETCH = """
def main(f):
    f.leds = (0, 1, 0) if f.held.any() else (1, 0, 0)
    f.screen[:, :100] = 1
    f.screen[0, 100 + int(f.t * 20) % 28] = 1
"""


@pytest.fixture(scope="module", autouse=True)
def server():
    require(all(map(shutil.which, jack.TOOLS)) and load() and "JACK" in get_apis(load()), "jackd2 and jack-midi-clock")
    with jack.server():
        yield


@pytest.fixture
def sketch(tmp_path):
    (tmp_path / "sketch.py").write_text(SKETCH)
    return tmp_path / "sketch.py"


def run_script(code):
    return jack.running(sys.executable, "-u", "-c", JACK_ONLY + textwrap.dedent(code), stdin=subprocess.PIPE, **PIPES)


def is_restored(device):
    """Return whether the device is dark and back in its own mode."""
    if device.leds.any():
        return False
    return not getattr(device.emulator, "is_in_daw_mode", getattr(device.emulator, "is_taken_over", False))


@pytest.mark.parametrize(
    ("id", "press"),
    [("lcxl3", "B0 25 7F"), ("lcxl", "98 29 7F"), ("launchpad", "90 00 7F"), ("launchpad-x", "90 51 7F")],
)
def test_a_sketch_plays_responds_to_a_press_and_restores_the_device(sketch, id, press):
    with StandIn(id) as device, jack.running(*CLI, "run", sketch, **PIPES) as process:
        wait_until(lambda: all_are(device.leds[:40], RED))
        device.send(press)
        wait_until(lambda: all_are(device.leds[:40], GREEN))
        if id == "lcxl3":
            wait_until(lambda: sum(len(message) == 1225 for _, message in device.received()) > 10)
            assert device.emulator.screen[:, :100].all()
            assert device.emulator.screen.sum() == 6401
        process.send_signal(signal.SIGTERM)
        assert process.communicate(timeout=20) == ("", "")
        assert process.returncode == 143
        wait_until(lambda: is_restored(device))
        assert getattr(device.emulator, "lost_bitmaps", 0) == 0


@pytest.mark.parametrize("ending", ["pass", "1 / 0", "sys.exit(3)", signal.SIGINT, *TERMINATION_SIGNALS])
def test_however_a_program_ends_the_device_is_restored(ending):
    code = f"""
        import signal, sys, lcxl_anim
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        lcxl_anim.Show().play(lambda f: (f.leds.fill(1), f.screen.fill(1)))
        input()
        {ending if isinstance(ending, str) else "pass"}
    """
    with StandIn("lcxl3") as device, run_script(code) as process:
        wait_until(lambda: device.leds.all() and device.emulator.screen.all())
        if isinstance(ending, str):
            process.communicate("\n", 20)
        else:
            process.send_signal(ending)
        process.wait(20)
        wait_until(lambda: is_restored(device))
        assert device.emulator.display.bitmap is None
        assert set(device.emulator.display.configs.values()) == {0, 0x64}


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_second_signal_does_not_interrupt_restoring_the_device(ending):
    code = """
        import signal, lcxl_anim
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with lcxl_anim.Show() as show:
            show.play(lambda f: (f.leds.fill(1), f.screen[int(f.t * 60) % 64].fill(1)))
            show.wait()
    """
    with StandIn("lcxl3") as device, run_script(code) as process:
        wait_until(lambda: device.leds.all() and device.emulator.screen.any())
        for _ in range(3):
            process.send_signal(ending)
            time.sleep(0.02)
        process.wait(20)
        wait_until(lambda: is_restored(device))


def test_a_controller_may_be_plugged_in_late_and_replugged(sketch):
    with jack.running(*CLI, "run", sketch, **PIPES) as process:
        assert "No controller found" in process.stderr.readline()
        for _ in range(2):
            with StandIn("launchpad-s") as device:
                wait_until(lambda: all_are(device.leds, RED))
                assert "is connected" in process.stderr.readline()
            assert "is gone" in process.stderr.readline()


def test_a_show_follows_jack_midi_clock():
    code = """
        import sys, lcxl_anim
        show = lcxl_anim.Show(virtual=True, clock="virtual")
        for line in sys.stdin:
            print(int(show.transport.running), show.beat, show.bpm)
    """
    with run_script(code) as process:

        def read_state():
            print(file=process.stdin, flush=True)
            return [float(word) for word in process.stdout.readline().split()]

        assert read_state()[:2] == [0, 0]
        with (
            StandIn(name="monitor:in") as monitor,
            jack.midi_clock(150, "lcxl-anim:lcxl-anim", monitor.name) as transport,
        ):

            def count_beats_sent():
                messages = b"".join(message for _, message in monitor.received())
                return messages[messages.rindex(0xFA) :].count(0xF8) / 24

            def measure_bpm_sent():
                """Return the tempo of the last two beats. On a busy machine JACK runs slow, and so does its clock."""
                times = [seconds for seconds, message in monitor.received() if message == b"\xf8"]
                return 2 * 60 / (times[-1] - times[-1 - 2 * 24])

            def is_playing_past(beat):
                is_running, position, _ = read_state()
                return is_running and position > beat

            runs = [(["play"], 6, b"\xfa"), (["play"], 9, b"\xfb"), (["locate 0", "play"], 2, b"\xfa")]
            for commands, beat, message in runs:
                before = len(monitor.received())
                for command in commands:
                    transport(command)
                wait_until(lambda beat=beat: is_playing_past(beat))
                transport("stop")
                wait_until(lambda: not read_state()[0] and monitor.received()[-1][1] == b"\xfc")
                assert message in [received for _, received in monitor.received()[before:]]
                # A server without real-time priority can stall, which the follower may take for lost pulses.
                assert read_state()[1] == pytest.approx(count_beats_sent(), abs=0.25)
                assert read_state()[1] == read_state()[1]  # The beat stands still.
            transport("play")
            wait_until(lambda: read_state()[2] == pytest.approx(measure_bpm_sent(), rel=0.02))


def test_clock_out_sends_start_pulses_and_stop():
    with StandIn(name="synth:in") as synth:
        arguments = ["run", "rainbow", "--virtual", "--clock-out", "synth", "--seconds", "1"]
        subprocess.run([*CLI, *arguments], check=True)
        wait_until(lambda: synth.received()[-1][1] == b"\xfc")
        start, *pulses, _ = [message for _, message in synth.received()]
        assert start == b"\xfa"
        assert set(pulses) == {b"\xf8"}
        assert len(pulses) >= 47


def test_reopening_a_busy_port_many_times_leaks_no_threads_or_files():
    code = """
        import psutil, time
        from lcxl_anim.midi.ports import Ports
        from lcxl_anim.runtime.timing import Timer
        ports = Ports(Timer())
        process = psutil.Process()
        usage = []
        message_count = 0
        for _ in range(40):
            port = ports.open_input(ports.find("input", "mclk_out"))
            time.sleep(0.01)
            message_count += len(port.read())
            port.close()
            for _ in range(5):
                ports.scan("input")
            usage.append((process.num_threads(), process.num_fds()))
        ports.close()
        print(message_count > 0, usage[5] == usage[-1])
    """
    with jack.midi_clock(300) as transport:
        transport("play")
        with run_script(code) as process:
            assert process.communicate(timeout=240) == ("True True\n", "")


def test_mode_push_and_doctor_work_over_real_ports(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    (tmp_path / "new.syx").write_bytes(custom_mode(b"New"))
    with StandIn("lcxl3"), StandIn(name="LCXL3 1:LCXL3 1 MIDI In", emulator=ModeStore(custom_mode(b"Old"))):
        subprocess.run([*CLI, "mode", "push", tmp_path / "new.syx", "3"], check=True)
        assert CustomMode.load(next(tmp_path.glob("lcxl-anim/*/slot-3-*.syx"))).name == "Old"
        report = subprocess.run([*HURRIED_CLI, "doctor"], check=True, **PIPES)
    assert "Bitmap reply: F0 00 20 29 02 15 09 F7" in report.stdout
    assert report.stderr == ""


def test_nothing_is_written_to_stderr_when_jack_is_not_running(monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "none-of-this-name")
    assert subprocess.run([*COMMAND, "devices"], check=True, **PIPES).stderr == ""


@pytest.mark.parametrize("wrap", [["FC", "F2 00 00", "FB"], ["F2 00 00"], ["FA"]], ids=["stop", "position", "start"])
def test_a_looping_daw_triggers_each_beat_once(wrap):
    code = """
        import sys, lcxl_anim
        show = lcxl_anim.Show(virtual=True, clock="daw")
        hits = []
        lit = []
        show.play(lambda f: f.every(1) and hits.append(f.t), name="counter")
        show.play(lcxl_anim.launch({36: lambda f: lit.append(f.t)}, "hold"), quantize=0)
        print()
        for line in sys.stdin:
            show.wait(0.3)
            count = len(lit)
            show.wait(0.2)
            print(len(hits), count > 0, len(lit) > count, show.errors)
            del hits[:], lit[:]
    """

    def play_four_and_a_half_laps():
        daw.send("FA")
        due = time.perf_counter()
        for pulse in range(4 * 24 + 12):
            due += 2.5 / 120
            time.sleep(max(due - time.perf_counter(), 0))
            if pulse > 0 and pulse % 24 == 0:
                daw.send(*wrap, "F8")
            elif pulse == 100:
                daw.send("F8", "90 24 7F")
            else:
                daw.send("F8")
        daw.send("FC")
        print(file=process.stdin, flush=True)
        return process.stdout.readline()

    with StandIn(name="daw:out") as daw, run_script(code) as process:
        process.stdout.readline()
        # A server without real-time priority can stall at a wrap, which then is two beats and not one.
        assert "5 True False []\n" in (play_four_and_a_half_laps() for _ in range(4))


def test_the_gig_on_two_controllers_restores_its_knobs_after_being_killed(tmp_path):
    file = tmp_path / "knobs.json"
    command = *CLI, "run", "gig", "--device", "lcxl3", "--device", "launchpad-x", "--remember", file, "--bpm", "400"

    def read_saved_values():
        params = json.loads(file.read_text())["params"] if file.exists() else {}
        return {name: round(entry["value"] * 127) for name, entry in params.items()}

    with StandIn("lcxl3") as xl3, StandIn("launchpad-x") as launchpad:
        with jack.running(*command, **PIPES) as process:
            wait_until(lambda: all_are(xl3.leds[32], GREEN) and all_are(launchpad.leds[56], GREEN))
            title = wait_until(lambda: xl3.emulator.screen.any() and xl3.emulator.screen.tobytes())
            launchpad.send("90 0C 7F", "90 0C 00")  # This chooses the second song.
            wait_until(lambda: all_are(xl3.leds[33], GREEN) and all_are(launchpad.leds[57], GREEN))
            wait_until(lambda: xl3.emulator.screen.tobytes() != title)
            xl3.send("BF 0D 20", "BF 0C 40")  # These are the first knob and the last fader.
            wait_until(lambda: read_saved_values() == {"glow": 0x20, "master": 0x40})
            process.kill()
        before = len(xl3.received())
        with jack.running(*command, **PIPES):
            wait_until(lambda: bytes.fromhex("BF 0D 20") in [message for _, message in xl3.received()[before:]])
            # The first song's pad is green, dimmed by the remembered master fader.
            wait_until(lambda: 0.4 < launchpad.leds[56, 1] < 0.6 and not launchpad.leds[56, 0])
            xl3.send("B0 42 7F", "B0 42 00")  # This is the mute button.
            wait_until(lambda: not launchpad.leds.any() and not xl3.leds.any())
    assert read_saved_values() == {"glow": 0x20, "master": 0x40}
