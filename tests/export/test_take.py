"""Recording a performance. The encoder is a real process, even where the show runs in virtual time."""

import errno
import signal
import subprocess
import sys
import time
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from lcxl_anim import Show, clip, cues, launch, render
from tests.support.cards import FakeSoundCard
from tests.support.helpers import BLUE, COMMAND, RED, all_are, fill, wait_until
from tests.support.sounds import drums, write_audio
from tests.support.takes import find_clicks, find_flashes

needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture(autouse=True)
def work_in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))  # This lets the tests see that no spool is left behind.
    monkeypatch.setenv("TMPDIR", str(tmp_path))


def test_a_take_has_the_presses_and_the_edits_of_every_controller(world, capsys):
    gear = world.plug("launchpad-x")
    show = Show(["launchpad-x@90", "lcxl3"])
    show.play(fill(RED))
    show.play(launch({"pad": lambda f: "white"}, beats=0.01), quantize=0)
    take = show.record("jam.npz")
    world.run(0.51)
    gear.tap("pad", 0, 0)
    show.play(fill(BLUE))
    world.run(1.49)
    assert repr(take).startswith("<Take of jam.npz: recording, 0:01.")
    assert take.stop() == take.stop() == Path("jam.npz")
    assert capsys.readouterr().out.count("Saved jam.npz, which lasts 0:02.0.") == 1
    with np.load("jam.npz") as file:
        for leds in (file["leds"], file["leds_1"]):
            assert len(leds) == 60 and all_are(leds[0], RED) and all_are(leds[-1], BLUE)
            assert np.flatnonzero(leds.all(axis=(1, 2))).tolist() in ([15], [16])  # The flash is shorter than a frame.
    assert [path.name for path in Path().iterdir()] == ["jam.npz"]


def test_the_notices_of_a_take_go_to_the_cells_that_start_it_and_stop_it(world, monkeypatch, capsys):
    written = []

    def enter_cell(number):
        def write(text, stream):
            written.append((number, text))

        monkeypatch.setattr("lcxl_anim.runtime.notebook.get_cell_writer", lambda: write)

    enter_cell(1)
    show = Show("lc", virtual=True)
    enter_cell(2)
    Path("jam.npz").touch()
    take = show.record("jam.npz")
    world.run(0.5)
    encoder = take._recorder._encoder
    wait = encoder.wait
    # The show's own thread sees that the encoder has exited before the cell that waits for it does.
    monkeypatch.setattr(encoder, "wait", lambda seconds: (wait(), world.run(0.5)))
    take.stop()
    assert written == [(2, "jam.npz exists already, so this take is recorded to jam-2.npz.\n")]
    assert "Saved jam-2.npz" in capsys.readouterr().out


def test_the_sound_is_in_step_with_the_lights_through_seeks_and_stops(world, monkeypatch):
    FakeSoundCard(world, monkeypatch)
    monkeypatch.setattr("lcxl_anim.audio.speaker.Speaker.step", lambda speaker, now: np.inf)
    hits = [0.3, 30.4, 30.9]
    show = Show("lc", virtual=True, audio=write_audio("song.wav", drums(hits, 32, 8000, chord=0), 8000), latency=0.1)
    show.play(cues(dict.fromkeys(hits, lambda f: f.leds.fill(f.beat < 0.2))))
    show.record("jam.mp4")
    world.run(0.7)
    show.transport.seek(seconds=30.2)
    world.run(0.7)
    show.transport.stop()
    world.run(0.4)
    show.transport.resume()
    world.run(0.6)
    show.close()
    assert find_clicks("jam.mp4") == pytest.approx([0.3, 0.92, 1.82], abs=0.02)
    assert find_flashes("jam.mp4") == pytest.approx(find_clicks("jam.mp4"), abs=1 / 30)
    with av.open("jam.mp4") as file:
        assert file.streams.video[0].frames == 72  # Only a finished file has an index that says so.


def test_a_live_input_is_never_stored_and_no_take_is_overwritten(world, monkeypatch, capsys):
    FakeSoundCard(world, monkeypatch, drums([0.1], 2))
    Path("jam.mp4").write_text("last night")
    Path("jam-2.mp4").touch()
    with Show("lc", virtual=True, audio="default").record("jam.mp4"):
        world.run(0.2)
    assert "jam.mp4 exists already, so this take is recorded to jam-3.mp4." in capsys.readouterr().err
    with av.open("jam-3.mp4") as file:
        assert [stream.type for stream in file.streams] == ["video"]
    assert Path("jam.mp4").read_text() == "last night"


def test_several_formats_at_once_and_a_light_show_that_ignores_jumps(world):
    show = Show("launchpad-x", virtual=True)
    show.play(lambda f: RED if f.beat < 1 else BLUE)
    for suffix in ("gif", "png", "mid"):
        show.record(f"jam.{suffix}")
    world.run(1)
    show.transport.start()
    world.run(0.45)
    show.close()
    with Image.open("jam.gif") as gif, Image.open("jam.png") as sheet:
        assert gif.n_frames == 3 and sheet.width > gif.width
    grid = render(clip("jam.mid"), "launchpad-x", beats=3, fps=4).grid
    assert grid[[1, 3, 5], 0, 0].argmax(axis=1).tolist() == [0, 2, 0]


@pytest.mark.parametrize("cause", ["limit", "disk", "model"])
def test_a_take_that_must_end_early_says_why_and_keeps_what_it_has(world, monkeypatch, capsys, cause):
    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("lcxl_anim.export.formats.MAX_FRAMES", 30 if cause == "limit" else 999)
    show = Show()
    show.play(fill(RED))
    take = show.record("jam.npz")
    world.run(0.9)
    if cause == "disk":
        monkeypatch.setattr(Path, "write_bytes", fail)
    elif cause == "model":
        world.plug("launchpad")
    world.run(3)
    words = {"limit": "the limit for a .npz", "disk": "No space left", "model": "another model"}[cause]
    assert capsys.readouterr().err.count(words) == 1 and "ended" in repr(take)
    with np.load(take.stop()) as file:
        assert 15 < len(file["leds"]) < 60 and all_are(file["leds"], RED)


@pytest.mark.parametrize(("path", "words"), [("jam.avi", "the choices are"), ("no/jam.mp4", "no folder")])
def test_a_bad_path_is_refused_at_once(world, path, words):
    with pytest.raises((ValueError, OSError), match=words):
        Show(virtual=True).record(path)
    assert not list(Path().iterdir())


def count_frames(path):
    with av.open(path) as file:
        return sum(1 for _ in file.decode(video=0))


@needs_posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_to_the_whole_job_leaves_a_whole_file(name):
    import os

    command = [*COMMAND, "run", "plasma", "--virtual", "--device", "lc", "--record", "jam.mp4"]

    def become_a_job():
        os.setpgid(0, 0)
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=become_a_job) as show:
        wait_until(Path("jam.mp4").exists)
        time.sleep(0.8)
        os.killpg(show.pid, getattr(signal, name))
        output = show.communicate(timeout=60)[0]
    assert name == "SIGKILL" or "Saved jam.mp4" in output
    wait_until(lambda: [path.name for path in Path().iterdir()] == ["jam.mp4"], 60)
    assert count_frames("jam.mp4") > 5


@needs_posix
def test_a_full_disk_ends_the_take_with_a_notice_and_leaves_a_playable_file(world, monkeypatch, capsys):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)); "
    take_module = "lcxl_anim.export.take.take"
    monkeypatch.setattr(f"{take_module}.ENCODER_CODE", limit + __import__(take_module, fromlist=[""]).ENCODER_CODE)
    show = Show("lc", virtual=True, fps=10)
    show.play("plasma")
    take = show.record("jam.mp4")
    world.run(30)
    wait_until(lambda: world.run(0.2) or "ended" in repr(take), 60)
    frames = show.stats.frames
    world.run(1)
    assert show.stats.frames > frames
    show.close()
    assert "File too large. jam.mp4 has what was written until then." in "".join(capsys.readouterr())
    with av.open("jam.mp4") as file:
        assert len([packet for packet in file.demux(video=0) if packet.size]) >= 60
        file.seek(0)
        assert next(file.decode(video=0)).to_ndarray().any()
