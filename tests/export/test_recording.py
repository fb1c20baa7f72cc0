"""Rendering a sketch in virtual time, and saving it as a GIF, a PNG, arrays or a light show."""

import random

import numpy as np
import pytest
from PIL import Image, ImageSequence

from lcxl_anim import hsv, render
from tests.support.helpers import BLUE, fill


def flicker(f):
    f.leds[:] = hsv(np.random.random(len(f.x)) + random.random())
    f.screen[int(f.beat * 16) % 64] = 1


def test_frames_have_the_right_times_and_shapes():
    times = []
    recording = render(lambda f: times.append(f.t), "launchpad", beats=2, bpm=90, fps=6)
    assert times == [n / 6 for n in range(8)]
    assert recording.beats.tolist() == [n / 4 for n in range(8)]
    assert recording.leds.shape == (8, 80, 3)
    assert recording.grid.shape == (8, 8, 8, 3)
    assert recording.screen.shape == (8, 64, 128)


@pytest.mark.parametrize("kind", [".gif", ".PNG", ".npz", ".mid"])
def test_two_renders_are_identical(tmp_path, kind):
    for name in "ab":
        random.random()
        render(flicker, beats=1, fps=8).save(tmp_path / f"{name}{kind}")
    assert (tmp_path / f"a{kind}").read_bytes() == (tmp_path / f"b{kind}").read_bytes()


def test_rendering_leaves_the_users_random_numbers_alone():
    before = random.getstate()
    render(flicker, beats=1)
    assert random.getstate() == before


def test_the_arrays_are_saved_whole(tmp_path):
    recording = render(flicker, beats=1)
    recording.save(tmp_path / "a.npz")
    with np.load(tmp_path / "a.npz") as saved:
        assert (saved["version"], saved["device"], saved["bpm"], saved["fps"]) == (1, "lcxl3", 120, 30)
        for name in ("beats", "leds", "grid", "screen"):
            assert np.array_equal(saved[name], getattr(recording, name))


@pytest.mark.parametrize("fps", [30, 60])
def test_a_gif_lasts_as_long_as_the_recording(tmp_path, fps):
    render(flicker, "launchpad-x", beats=1, fps=fps).save(tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        durations = [frame.info["duration"] for frame in ImageSequence.Iterator(gif)]
    assert sum(durations) == 500 and min(durations) >= 20


@pytest.mark.parametrize(("id", "has_blue"), [("launchpad", False), ("launchpad-x", True)])
def test_a_gif_has_the_devices_own_colours(tmp_path, id, has_blue):
    render(fill(BLUE), id, beats=0.1).save(tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        pixels = np.asarray(gif.convert("RGB"))
    assert pixels.max() > 150 and (pixels[..., 2].max() > 150) == has_blue


def test_an_interrupted_save_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupted(stream, **arrays):
        stream.write(b"half")
        raise KeyboardInterrupt

    (tmp_path / "a.npz").write_text("old")
    monkeypatch.setattr(np, "savez_compressed", interrupted)
    with pytest.raises(KeyboardInterrupt):
        render(flicker).save(tmp_path / "a.npz")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_notebook_shows_a_recording_as_a_gif():
    assert "data:image/gif;base64,R0lGOD" in render(flicker, beats=0.2)._repr_html_()


def test_several_controllers_mirror_each_other_or_form_a_wall(tmp_path):
    ids = ["launchpad-x@90", "lcxl3", "lc"]
    mirrored = render(flicker, ids, beats=0.2)
    wall = render(flicker, ids, beats=0.2, wall=2)
    assert mirrored.grid.shape[1:] == (8, 8, 3) and wall.grid.shape[1:] == (16, 16, 3)
    mirrored.save(tmp_path / "a.npz")
    with np.load(tmp_path / "a.npz") as saved:
        assert saved["devices"].tolist() == ["launchpad-x", "lcxl3", "lc"] and saved["device"] == "launchpad-x"
        assert np.array_equal(saved["grid_1"], render(flicker, "lcxl3", beats=0.2).grid)
    with pytest.raises(ValueError, match="for one controller"):
        wall.save(tmp_path / "a.mid")
    with pytest.raises(ValueError, match="all the controllers together"):
        render(flicker, ids, beats=2000)


@pytest.mark.parametrize("kind", [".gif", ".png"])
def test_a_walls_picture_shows_it_upright(tmp_path, kind):
    def corner(f):
        f.grid[:2, -2:] = BLUE

    render(corner, ["launchpad-x", "launchpad-x@180"] * 2, beats=0.05, wall=2).save(tmp_path / f"a{kind}")
    with Image.open(tmp_path / f"a{kind}") as image:
        pixels = np.asarray(image.convert("RGB")).astype(int)
    is_blue = pixels[..., 2] - pixels[..., 0] > 150
    y, x = np.argwhere(is_blue).mean(axis=0) / pixels.shape[:2]
    assert y < 0.2 and x > 0.85
