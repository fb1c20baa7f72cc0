"""The `run`, `render`, `sketches`, `devices` and `mode` commands."""

import numpy as np
import pytest

from lcxl_anim import CustomMode
from tests.support.files import END, ModeStore, custom_mode, midi, track


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("platformdirs.user_data_path", lambda *names, **options: tmp_path / "data")
    (tmp_path / "empty.py").write_text("x = 1")
    (tmp_path / "fake.mid").write_text("hello")
    (tmp_path / "notes.txt").write_text("hello")
    (tmp_path / "new.syx").write_bytes(custom_mode(b"New", labels={0x10: b"[red]Hi\x1b"}))
    (tmp_path / "cut.syx").write_bytes(custom_mode()[:500])
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run missing.py", "missing.py: no such file"),
        ("run empty", "did you mean 'empty.py'"),
        ("run plsma", "did you mean 'plasma'"),
        ("run empty.py", "def main(f)"),
        ("run fake.mid", "fake.mid is not a MIDI file"),
        ("run notes.txt", ".py, .mid"),
        ("run plasma --device xl3", "lcxl3, lc3"),
        ("run plasma --in-port nothing", "the inputs are 'Bus 1', 'Bus 2'"),
        ("run plasma --out-port bus", "several MIDI outputs"),
        ("run plasma --clock nothing", "the inputs are 'Bus 1', 'Bus 2'"),
        ("run plasma --bpm 0", "from 1 to 1000"),
        ("run plasma --bpm nan", "not nan"),
        ("run plasma --fps 0", "fps must be"),
        ("run plasma --fps fast", "--fps"),
        ("run plasma --latency inf", "--latency"),
        ("run plasma --seconds -1", "--seconds"),
        ("run plasma --preview tv", "terminal"),
        ("render plasma -o a.avi", ".gif, .mp4, .png"),
        ("render plasma -o nowhere/a.gif", "no folder"),
        ("render plasma -o a.gif --beats 1e9", "the limit for a GIF is"),
        ("render fake.mid -o fake.mid", "the sketch itself"),
        ("mode show fake.mid", "not a Launch Control XL 3"),
        ("mode pull 16 -o a.syx", "1 to 15"),
        ("mode pull 1 -o a.syx", "no Launch Control XL 3 found"),
        ("dance", "dance"),
    ],
)
def test_bad_input_gets_a_one_line_error(world, cli, arguments, words):
    for name in ("Bus 1", "Bus 2"):
        world.plug(name=name)
    status, out, err = cli(*arguments.split())
    assert status != 0
    assert out == ""
    assert err.count("\n") == 1
    assert words in err


def test_run_plays_on_the_controller_with_no_preview_in_a_pipe(world, cli):
    gear = world.plug("lcxl")
    assert cli("run", "plasma", "--seconds", 1) == (0, "", "")
    assert sum(" 78 08 " in message for message in gear.sent()) > 20


def test_devices_sketches_help_and_version_are_printed(world, cli):
    world.plug("launchpad-s")
    row = next(line for line in cli("devices")[1].splitlines() if line.startswith("launchpad-s"))
    assert "Launchpad S MIDI 1" in row
    assert "plasma " in cli("sketches")[1]
    assert "render" in cli()[1]
    assert cli("--version")[1].startswith("lcxl-anim 0.")


def test_render_saves_each_format_and_reports_a_broken_sketch(cli, folder):
    (folder / "show.MID").write_bytes(midi(track(f"00 90 40 05 {END}")))
    assert cli("render", "show.MID", "-o", "a.png", "--beats", 1) == (0, "Saved 15 frames to a.png\n", "")
    assert "add --beats 128" in cli("render", "song", "-o", "a.mid", "--beats-per-bar", 3)[1]
    assert cli("render", "a.png", "-o", "b.npz", "--device", "lc")[0] == 0
    assert cli("render", "plasma", "-o", "w.npz", "--device", "lc", "--device", "launchpad@90", "--wall", 1)[0] == 0
    with np.load("w.npz") as wall:
        assert wall["grid"].shape[1:3] == (16, 8)
    (folder / "bad.py").write_text("def main(f):\n    f.leds = 'gren'\n")
    status, _, err = cli("render", "bad.py", "-o", "c.gif")
    assert status == 1
    assert err.endswith("\n  bad.py, line 2: f.leds = 'gren'\n")
    assert not (folder / "c.gif").exists()


def test_mode_show_prints_a_table_with_control_characters_escaped(cli):
    name, _, heading, first, *rest = cli("mode", "show", "new.syx")[1].splitlines()
    assert (name, heading.split()[0], len(rest)) == ("New", "CONTROL", 47)
    assert first.split() == ["knob1", "cc", "16", "global", "0-127", "absolute", "5/0", "[red]Hi\\x1b"]


@pytest.fixture
def xl3(world):
    world.plug("lcxl3")
    gear = world.plug(name="LCXL3 1:LCXL3 1 MIDI In 20:1")
    gear.emulator = ModeStore(custom_mode(b"Old"))
    return gear


def test_push_saves_the_slot_first_and_pull_reads_it_back(cli, xl3, folder):
    status, out, _ = cli("mode", "push", "new.syx", 15)
    (backup,) = (folder / "data").rglob("*.syx")
    assert status == 0
    assert str(backup) in out
    assert CustomMode.load(backup).name == "Old"
    # Each request holds an operation, a page and a slot's index. The operations are a read, a write and a read.
    expected = [f"{operation} {page} 0E" for operation in ("40", "45", "40") for page in ("00", "03")]
    assert [message[24:32] for message in xl3.sent()] == expected
    for slot, name in ((15, "New"), (14, "Old")):
        assert cli("mode", "pull", slot, "-o", "pulled.syx")[0] == 0
        assert CustomMode.load("pulled.syx").name == name


def test_a_read_that_is_lost_is_tried_again(world, cli, xl3):
    xl3.ignores_until = world.time + 0.1
    assert cli("mode", "pull", 1, "-o", "pulled.syx")[0] == 0


def test_push_notices_a_write_that_the_device_ignored(cli, xl3):
    xl3.emulator.ignores_writes = True
    status, _, err = cli("mode", "push", "new.syx", 1)
    assert status == 1
    assert "the name, knob1" in err


def test_push_writes_nothing_without_a_good_file_and_a_backup(cli, xl3):
    assert "cut short" in cli("mode", "push", "cut.syx", 1)[2]
    assert xl3.sent() == []
    xl3.loses = lambda reply: True
    assert "no answer" in cli("mode", "push", "new.syx", 1)[2]
    assert {message[24:26] for message in xl3.sent()} == {"40"}  # It has only tried to read.
