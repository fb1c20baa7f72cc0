"""`clip` and `picture`, which play light shows and images from files."""

import numpy as np
import pytest
from PIL import Image

from lcxl_anim import clip, draw, picture, render, stack
from lcxl_anim.compose.light_show import get_led_notes
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.export.formats import MAX_FRAMES
from lcxl_anim.formats.midi_file import MAX_FILE_BYTES
from lcxl_anim.playback.source import SketchSource
from tests.support.files import END, midi, track
from tests.support.helpers import BLACK, BLUE, GREEN, RED, all_are, fill, sample


@pytest.fixture
def show_file(tmp_path):
    def write(events):
        (tmp_path / "show.MID").write_bytes(midi(track(f"{events} {END}")))
        return tmp_path / "show.MID"

    return write


def test_a_clip_plays_in_beats_and_loops(show_file):
    path = show_file("00 90 40 05  30 80 40 7F  00 90 47 15")  # The second note is never released.
    for bpm in (60, 180):
        grid = render(clip(path), "launchpad-x", beats=2, bpm=bpm, fps=bpm / 30).grid
        assert [tuple(cell) for cell in grid[:, 0, 0]] == [RED, BLACK] * 2
        assert [tuple(cell) for cell in grid[:, 7, 7]] == [BLACK, GREEN] * 2
    assert not render(clip(path, loop=False), beats=2).leds[15:].any()


@pytest.mark.parametrize("id", MODELS)
def test_no_pad_is_lost_on_a_smaller_grid(show_file, id):
    path = show_file(" ".join(f"00 90 {note:02X} 05 60 80 {note:02X} 00" for note in range(36, 100)))
    assert (render(clip(path), id, beats=64, fps=2).grid.sum(axis=(1, 2, 3)) == 1).all()


def test_mk2_moves_notes_from_the_left_column_to_the_top_row(show_file):
    path = show_file("00 90 6C 05")
    names = MODELS["launchpad-pro"].surface.names
    for mk2, name in ((False, "left1"), (True, "top1")):
        assert np.flatnonzero(render(clip(path, mk2=mk2), "launchpad-pro").leds[0, :, 0]).tolist() == [names[name]]


def test_a_clip_can_use_a_palette_file(show_file, tmp_path):
    (tmp_path / "palette").write_text("".join(f"{n}, 0 0 63;\n" for n in range(128)))
    grid = render(clip(show_file("00 90 40 05"), tmp_path / "palette")).grid[0]
    assert tuple(grid[0, 0]) == BLUE
    assert grid.sum() == 1


@pytest.mark.parametrize("id", MODELS)
def test_a_clip_saved_and_read_back_shows_the_same_frames(show_file, tmp_path, id):
    notes = np.random.default_rng(3).integers([0, 27, 0], [4, 124, 128], (300, 3))
    first = render(clip(show_file(" ".join(f"{t:02X} 90 {n:02X} {v:02X}" for t, n, v in notes))), id, bpm=133)
    first.save(tmp_path / "again.mid")
    assert first.leds.any()
    assert np.array_equal(render(clip(tmp_path / "again.mid"), id, bpm=133).leds, first.leds)


def test_the_communitys_light_shows_play():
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
    assert all_are(recording.grid[0, :, :4], RED)
    assert all_are(recording.grid[0, :, 4:], BLUE)
    assert np.flatnonzero(recording.screen[0, 0]).tolist() == list(range(32, 64))
    assert not render(picture(tmp_path / "half.PNG", "grid")).screen.any()
    assert not render(picture(tmp_path / "half.PNG", "screen")).leds.any()


def test_an_animation_plays_at_its_own_speed_or_in_seconds_or_beats(tmp_path):
    red = Image.new("RGB", (8, 8), "red")
    blue = Image.new("RGB", (8, 8), "blue")
    red.save(tmp_path / "a.gif", save_all=True, append_images=[blue], duration=[250, 750])

    def reds(**timing):
        return render(picture(tmp_path / "a.gif", **timing), fps=4).grid[:, 0, 0, 0].tolist()

    assert reds() == [1, 0, 0, 0] * 2
    assert reds(seconds=2) == reds(beats=4) == [1, 1, 0, 0, 0, 0, 0, 0]


def test_photographs_are_turned_upright_and_16_bit_grays_are_kept(tmp_path):
    photo = Image.new("RGB", (80, 80))
    exif = Image.Exif()
    photo.paste("white", (0, 0, 40, 80))
    exif[274] = 6
    photo.convert("CMYK").save(tmp_path / "a.jpg", exif=exif)
    grid = render(picture(tmp_path / "a.jpg"), "launchpad").grid[0]
    assert grid[:4].min() > 0.9
    assert grid[4:].max() < 0.1
    Image.fromarray(np.full((4, 4), 32768, np.uint16)).save(tmp_path / "b.png")
    assert all_are(render(picture(tmp_path / "b.png")).grid, 0.5)


def test_a_huge_damaged_or_unknown_picture_is_an_error(tmp_path):
    Image.new("1", (11000, 11000)).save(tmp_path / "huge.png")
    Image.effect_noise((64, 64), 50).save(tmp_path / "cut.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "cut.png").read_bytes()[:500])
    (tmp_path / "text.gif").write_text("<html>")
    for name, cause in {"huge.png": "past the limit", "cut.png": "damaged", "text.gif": "not a PNG"}.items():
        with pytest.raises(ValueError, match=f"{name} is.* {cause}"):
            picture(tmp_path / name)


def render_corner_pad(path):
    """Return the colour of the top left pad in each frame of a clip."""
    recording = render(clip(path), "launchpad-x", beats=2, fps=8)
    return [tuple(cell) for cell in recording.grid[:, 0, 0]]


@pytest.mark.parametrize("length", ["00", "02"])
def test_a_note_shorter_than_a_frame_is_lit_for_one(show_file, length):
    path = show_file(f"05 90 40 05 {length} 80 40 00  4B 90 40 15 02 80 40 00")
    assert render_corner_pad(path) == [BLACK, RED, BLACK, BLACK, GREEN, RED, BLACK, BLACK]


def test_of_two_notes_that_overlap_the_newer_shows_to_its_own_end(show_file):
    path = show_file("00 90 40 05  2F 90 40 15  01 80 40 00  30 80 40 00  60 B0 00 00")
    assert render_corner_pad(path)[:5] == [RED, RED, GREEN, GREEN, BLACK]


def test_a_note_that_is_struck_twice_and_ended_once_goes_dark(show_file):
    assert render_corner_pad(show_file("00 90 40 05  18 90 40 15  18 80 40 00"))[:3] == [RED, GREEN, BLACK]


def test_a_show_in_the_other_layout_is_pointed_out_and_has_flags(show_file, cli, tmp_path):
    path = show_file(" ".join(f"00 90 {10 * row + col:02X} 05" for row in range(1, 9) for col in range(1, 9)))
    (tmp_path / "blue").write_text("".join(f"{n}, 0 0 63;\n" for n in range(128)))
    assert cli("render", path, "-o", tmp_path / "a.npz")[2] == (
        "show: 22% of its notes fall on no LED; try --layout xy, or layout='xy'\n"
    )
    assert not cli("render", path, "-o", tmp_path / "a.npz", "--layout", "xy", "--palette", tmp_path / "blue")[2]
    assert all_are(np.load(tmp_path / "a.npz")["grid"], BLUE)
    assert "--layout is for playing a .mid" in cli("run", "plasma", "--layout", "xy")[2]


def test_the_longest_recording_is_within_what_a_clip_may_be():
    notes = max(sum(map(len, get_led_notes(model.surface))) for model in MODELS.values())
    assert MAX_FRAMES * notes * 2 * 4 < MAX_FILE_BYTES  # Each frame may end and start a note, in four bytes each.


def test_a_white_fade_stays_gray_in_a_light_show(tmp_path):
    render(lambda f: f.leds.fill(f.beat / 4), "launchpad-x").save(tmp_path / "a.mid")
    leds = render(clip(tmp_path / "a.mid"), "launchpad-x").leds
    assert not np.ptp(leds, axis=2).any()
    assert len(np.unique(leds)) > 4


@pytest.mark.parametrize("name", ["a.webp", "a.bmp", "a.jfif", "a.apng", "a.tif"])
def test_every_ordinary_picture_plays(tmp_path, name):
    Image.new("RGB", (16, 16), "red").save(tmp_path / name, lossless=True)
    assert all_are(render(SketchSource(tmp_path / name).load()).grid, RED)


def test_an_apngs_fallback_is_skipped(tmp_path):
    fallback, *frames = (Image.new("RGB", (8, 8), color) for color in ("blue", "red", "lime"))
    fallback.save(tmp_path / "a.png", save_all=True, append_images=frames, default_image=True, duration=250)
    assert [tuple(cell) for cell in render(picture(tmp_path / "a.png"), fps=4).grid[:4, 0, 0]] == [RED, GREEN] * 2


def test_a_black_logo_on_a_transparent_background_shows_its_shape(tmp_path):
    logo = Image.new("RGBA", (8, 8), (255, 255, 255, 0))
    logo.paste((10, 10, 10, 255), (0, 0, 4, 8))
    logo.save(tmp_path / "a.png")
    assert render(picture(tmp_path / "a.png")).grid[0, 0, :, 0].tolist() == [1] * 4 + [0] * 4


@pytest.mark.parametrize(
    ("box", "edges"),
    [
        ({"x": 0, "height": 16}, (24, 39, 0, 31)),
        ({"y": 2, "width": 20}, (2, 11, 54, 73)),
        ({"x": 120, "y": 0, "width": 9, "height": 9}, (0, 8, 120, 127)),
    ],
)
def test_a_picture_is_placed_and_sized(tmp_path, box, edges):
    Image.new("L", (40, 20), 255).save(tmp_path / "a.png")
    rows, cols = np.nonzero(render(picture(tmp_path / "a.png", **box)).screen[0])
    assert (rows.min(), rows.max(), cols.min(), cols.max()) == edges
    assert render(picture(tmp_path / "a.png", "grid", x=1, y=1, width=4)).grid[0, ..., 0].sum() == 8


def test_draw_picture_takes_16_bit_grays():
    gray = np.full((4, 4), 32768, np.uint16)
    for image in (gray, Image.fromarray(gray)):
        assert all_are(render(lambda f: draw.picture(f.grid, image)).grid, 0.5)  # noqa: B023


def test_a_file_beside_the_sketch_is_found_when_the_current_folder_has_none(tmp_path, monkeypatch):
    folder = tmp_path / "set"
    folder.mkdir()
    (folder / "a.py").write_text("from lcxl_anim import picture\nmain = picture('logo.png')")
    monkeypatch.chdir(tmp_path)
    for directory, color, expected in ((folder, "red", RED), (tmp_path, "blue", BLUE)):
        Image.new("RGB", (8, 8), color).save(directory / "logo.png")
        assert all_are(render(SketchSource(folder / "a.py").load()).grid, expected)


@pytest.mark.parametrize("sketch", ["logo.png", "a.py"])
def test_a_render_never_overwrites_what_it_reads(tmp_path, monkeypatch, cli, sketch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    Image.new("RGB", (8, 8), "red").save("logo.png")
    (tmp_path / "a.py").write_text("from lcxl_anim import picture\nmain = picture('logo.png')")
    status, _, errors = cli("render", sketch, "--output=~/logo.png")
    with Image.open("logo.png") as kept:
        assert status == 1
        assert "save to another file" in errors
        assert kept.size == (8, 8)


def test_a_legacy_character_in_a_string_is_refused_even_after_a_hash(tmp_path):
    (tmp_path / "a.py").write_bytes('# Café\nTITLE = "#1 Café"\ndef main(f): pass'.encode("cp1252"))
    with pytest.raises(ValueError, match="line 2: this is not UTF-8"):
        SketchSource(tmp_path / "a.py").load()


@pytest.mark.parametrize("ink", [(40, 0, 0, 255), (0, 0, 0, 100)])
def test_a_dim_sprite_or_a_shade_is_not_taken_for_a_logo(tmp_path, ink):
    sprite = Image.new("RGBA", (8, 8))
    sprite.paste(ink, (0, 0, 4, 8))
    sprite.save(tmp_path / "a.png")
    assert render(picture(tmp_path / "a.png")).grid.max() < 0.2


def test_only_a_note_that_is_left_on_at_the_very_end_makes_the_loop_longer(show_file):
    assert [clip(show_file(f"60 90 40 05 {end}")).length for end in ("", "00 80 40 00")] == [2, 1]


def test_an_image_of_plain_integers_is_on_the_scale_of_bytes():
    assert all_are(render(lambda f: draw.picture(f.grid, Image.new("I", (4, 4), 51))).grid, 0.2)
