import numpy as np
import pytest
from PIL import Image

from lcxl_anim import clip, picture, render, stack
from lcxl_anim.devices.catalog import MODELS
from tests.support.files import END, midi, track
from tests.support.helpers import BLACK, BLUE, GREEN, RED, all_are, fill, sample


@pytest.fixture
def show_file(tmp_path):
    def write(events):
        (tmp_path / "show.MID").write_bytes(midi(track(f"{events} {END}")))
        return tmp_path / "show.MID"

    return write


def test_a_clip_plays_in_beats_and_loops(show_file):
    path = show_file("00 90 40 05  30 80 40 7F  00 90 47 15")  # the second is never released
    for bpm in (60, 180):
        grid = render(clip(path), "launchpad-x", beats=2, bpm=bpm, fps=bpm / 30).grid
        assert [tuple(cell) for cell in grid[:, 0, 0]] == [RED, BLACK] * 2
        assert [tuple(cell) for cell in grid[:, 7, 7]] == [BLACK, GREEN] * 2
    assert not render(clip(path, loop=False), beats=2).leds[15:].any()


@pytest.mark.parametrize("id", MODELS)
def test_no_pad_is_lost_on_a_smaller_grid(show_file, id):
    path = show_file(" ".join(f"00 90 {note:02X} 05 60 80 {note:02X} 00" for note in range(36, 100)))
    assert (render(clip(path), id, beats=64, fps=2).grid.sum(axis=(1, 2, 3)) == 1).all()


def test_the_mk2s_top_row(show_file):
    path, names = show_file("00 90 6C 05"), MODELS["launchpad-pro"].surface.names
    for mk2, name in ((False, "left1"), (True, "top1")):
        assert np.flatnonzero(render(clip(path, mk2=mk2), "launchpad-pro").leds[0, :, 0]).tolist() == [names[name]]


def test_a_palette_of_its_own(show_file, tmp_path):
    (tmp_path / "palette").write_text("".join(f"{n}, 0 0 63;\n" for n in range(128)))
    grid = render(clip(show_file("00 90 40 05"), tmp_path / "palette")).grid[0]
    assert tuple(grid[0, 0]) == BLUE and grid.sum() == 1


@pytest.mark.parametrize("id", MODELS)
def test_a_clip_saved_and_read_back_shows_the_same_frames(show_file, tmp_path, id):
    notes = np.random.default_rng(3).integers([0, 27, 0], [4, 124, 128], (300, 3))
    first = render(clip(show_file(" ".join(f"{t:02X} 90 {n:02X} {v:02X}" for t, n, v in notes))), id, bpm=133)
    first.save(tmp_path / "again.mid")
    assert first.leds.any() and np.array_equal(render(clip(tmp_path / "again.mid"), id, bpm=133).leds, first.leds)


def test_the_communitys_light_shows():
    paths = sorted(sample("light-shows").glob("*.mid"))
    assert len(paths) == 7
    for path in paths:
        sketch = clip(path, sample("light-shows/retina_NovationPalette"))
        assert render(sketch, "launchpad-pro", beats=sketch.length, fps=120).leds.any(), path
    everywhere = render(clip(sample("light-shows/lightpad_Light_Output_Test.mid")), "launchpad-pro", beats=24)
    assert everywhere.leds.any(axis=(0, 2)).sum() == 96


def test_a_picture_keeps_its_transparency_and_its_shape(tmp_path):
    image = Image.new("RGBA", (64, 64), (255, 0, 0, 255))
    image.paste((0, 255, 0, 0), (32, 0, 64, 64))
    image.save(tmp_path / "half.PNG")
    recording = render(stack(fill(BLUE), picture(tmp_path / "half.PNG")))
    assert all_are(recording.grid[0, :, :4], RED) and all_are(recording.grid[0, :, 4:], BLUE)
    assert np.flatnonzero(recording.screen[0, 0]).tolist() == list(range(32, 64))
    assert not render(picture(tmp_path / "half.PNG", "grid")).screen.any()
    assert not render(picture(tmp_path / "half.PNG", "screen")).leds.any()


def test_an_animation_in_its_own_time_in_seconds_and_in_beats(tmp_path):
    red, blue = Image.new("RGB", (8, 8), "red"), Image.new("RGB", (8, 8), "blue")
    red.save(tmp_path / "a.gif", save_all=True, append_images=[blue], duration=[250, 750])

    def reds(**timing):
        return render(picture(tmp_path / "a.gif", **timing), fps=4).grid[:, 0, 0, 0].tolist()

    assert reds() == [1, 0, 0, 0] * 2 and reds(seconds=2) == reds(beats=4) == [1, 1, 0, 0, 0, 0, 0, 0]


def test_photographs_are_turned_upright_and_deep_greys_kept(tmp_path):
    photo, exif = Image.new("RGB", (80, 80)), Image.Exif()
    photo.paste("white", (0, 0, 40, 80))
    exif[274] = 6
    photo.convert("CMYK").save(tmp_path / "a.jpg", exif=exif)
    grid = render(picture(tmp_path / "a.jpg"), "launchpad").grid[0]
    assert grid[:4].min() > 0.9 and grid[4:].max() < 0.1
    Image.fromarray(np.full((4, 4), 32768, np.uint16)).save(tmp_path / "b.png")
    assert all_are(render(picture(tmp_path / "b.png")).grid, 0.5)


def test_bad_pictures(tmp_path):
    Image.new("1", (11000, 11000)).save(tmp_path / "huge.png")
    Image.effect_noise((64, 64), 50).save(tmp_path / "cut.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "cut.png").read_bytes()[:500])
    (tmp_path / "text.gif").write_text("<html>")
    for name, cause in {"huge.png": "past the limit", "cut.png": "damaged", "text.gif": "not a PNG"}.items():
        with pytest.raises(ValueError, match=f"{name} is.* {cause}"):
            picture(tmp_path / name)
