"""Reading the audio files that people really have."""

import io
from contextlib import closing
from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile

from lcxl_anim import Show, render
from lcxl_anim.audio.file import AudioFile
from tests.support.cards import FakeSoundCard
from tests.support.sounds import RATE, drums, write_audio

SOUND = drums([0.2, 0.9], 2)


@pytest.mark.parametrize("name", ["a.mp3", "a.ogg", "a.flac"])
def test_read_in_pieces_it_is_what_it_is_read_whole_and_again_from_the_top(tmp_path, name):
    whole = soundfile.read(write_audio(tmp_path / name, SOUND), dtype="float32")[0]
    with closing(AudioFile(tmp_path / name)) as file:
        for _ in range(2):
            pieces = np.concatenate([file.read(512) for _ in range(200)])[:, 0]
            assert np.allclose(pieces[: len(whole)], whole, atol=1e-4) and not pieces[len(whole) :].any()
            file.move_to(0)


def test_numbers_that_are_no_sound_are_made_harmless(tmp_path):
    with closing(AudioFile(write_audio(tmp_path / "a.wav", [np.nan, np.inf, 1e30], subtype="FLOAT"))) as file:
        assert abs(file.read(3)).max() <= 8


@pytest.mark.parametrize(
    ("sound", "rate", "words"), [([], RATE, "no sound"), ([0.0], 50, "limits"), (SOUND, RATE, "limit")]
)
def test_the_limits(tmp_path, monkeypatch, sound, rate, words):
    monkeypatch.setattr("lcxl_anim.audio.file.MAX_HOURS", 1 / 3600)
    with pytest.raises(ValueError, match=words):
        AudioFile(write_audio(tmp_path / "a.wav", sound, rate))


SONG = np.stack([drums(np.arange(0, 4, 0.5), 4)] * 2, axis=1)  # Four seconds.
HALVES = np.split(SONG, 2)


def encode(container_format, codec, rate=RATE, with_video=False, **options):
    """Return the song as FFmpeg writes it."""
    file = io.BytesIO()
    with av.open(file, "w", container_format, options=options) as container:
        video = container.add_stream("mpeg4", 1, width=16, height=16) if with_video else None
        stream = container.add_stream(codec, rate, layout="stereo", bit_rate=128_000)
        frame = av.AudioFrame.from_ndarray(SONG.reshape(1, -1), "flt", "stereo")
        frame.sample_rate = RATE
        frame.pts = 0
        frame.time_base = Fraction(1, RATE)
        container.mux(stream.encode(frame) + stream.encode())
        if video:  # The picture lasts twice as long as the sound.
            for _ in range(8):
                container.mux(video.encode(av.VideoFrame(16, 16, "yuv420p")))
            container.mux(video.encode())
    return file.getvalue()


def write(kind, samples=SONG, rate=RATE, **options):
    """Return some samples as libsndfile writes them."""
    file = io.BytesIO()
    soundfile.write(file, samples, rate, format=kind, **options)
    return file.getvalue()


def make_cover(size):
    """Return an ID3v2.3 tag with a picture."""
    body = b"\0image/jpeg\0\3\0\xff\xd8" + bytes(size) + b"\xff\xd9"
    frame = b"APIC" + len(body).to_bytes(4, "big") + b"\0\0" + body
    return b"ID3\3\0\0" + bytes(len(frame) >> shift & 127 for shift in (21, 14, 7, 0)) + frame


def make_bare_mp3():
    return encode("mp3", "libmp3lame", id3v2_version="0", write_xing="0")


def make_vbr_without_index():
    data = write("MP3", bitrate_mode="VARIABLE", compression_level=0.2)
    return data[data.index(data[:2], data.index(b"LAME")) :]


def make_piped_wav():
    data = write("WAV")
    return data[:4] + b"\xff" * 4 + data[8:40] + b"\xff" * 4 + data[44:]


FILES = {
    "vbr with no index.mp3": make_vbr_without_index,
    "cover.mp3": lambda: make_cover(500_000) + make_bare_mp3(),
    "padded.mp3": lambda: make_cover(5000) + bytes(417) + make_bare_mp3(),
    "cut from a stream.mp3": lambda: make_bare_mp3()[200:],
    "joined.mp3": lambda: write("MP3", HALVES[0]) + write("MP3", HALVES[1]),
    "joined at two rates.mp3": lambda: write("MP3", HALVES[0]) + write("MP3", HALVES[1][::2, 0], RATE // 2),
    "joined.ogg": lambda: write("OGG", HALVES[0]) + write("OGG", HALVES[1]),
    "piped.wav": make_piped_wav,
    "opposite phase.wav": lambda: write("WAV", SONG * [1, -1]),
    "song.m4a": lambda: encode("ipod", "aac"),
    "lossless.m4a": lambda: encode("ipod", "alac"),
    "song.aac": lambda: encode("adts", "aac"),
    "song.wma": lambda: encode("asf", "wmav2"),
    "song.webm": lambda: encode("webm", "libopus", 48_000),
    "video.mp4": lambda: encode("mp4", "aac", with_video=True),
    "video.mkv": lambda: encode("matroska", "aac", with_video=True),
    "an mp3 by another name.wav": make_bare_mp3,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_a_render_lasts_as_long_as_the_sound_and_hears_all_of_it(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name]())
    levels = []
    render(lambda f: levels.append(f.audio.level), "lc", fps=10, audio=tmp_path / name)
    assert len(levels) == pytest.approx(40, abs=2) and min(levels[2:38]) > 0.02


@pytest.mark.parametrize("name", FILES)
def test_a_move_lands_where_reading_from_the_start_would(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name]())
    with closing(AudioFile(tmp_path / name)) as file:
        file.read(round(2.8 * file.rate))
        expected = abs(file.read(file.rate // 2)).argmax()  # The kick at 3 s.
        file.move_to(round(2.8 * file.rate))
        assert abs(file.read(file.rate // 2)).argmax() == pytest.approx(expected, abs=0.05 * file.rate)


CUT = {kind.lower(): lambda kind=kind: write(kind) for kind in ("WAV", "AIFF", "FLAC", "MP3")}
CUT |= {"webm": FILES["song.webm"], "opus": lambda: encode("ogg", "libopus", 48_000)}


@pytest.mark.parametrize("kind", CUT)
def test_a_file_that_is_cut_short_plays_as_far_as_it_goes_and_says_so(world, monkeypatch, tmp_path, capsys, kind):
    data = CUT[kind]()
    path = tmp_path / f"a.{kind}"
    path.write_bytes(data[: len(data) * 6 // 10])
    with pytest.warns(UserWarning, match=r"is cut short or damaged. Its sound ends at 0:0[12]\.\d"):
        assert 15 < len(render(lambda f: None, "lc", fps=10, audio=path)) < 30
    FakeSoundCard(world, monkeypatch)
    monkeypatch.setattr("lcxl_anim.audio.speaker.Speaker.step", lambda speaker, now: np.inf)
    Show(virtual=True, audio=path, fps=1)
    world.run(4)
    assert capsys.readouterr().err.count("is cut short") == 1


def test_a_playlist_cannot_make_it_open_other_files(tmp_path):
    write_audio(tmp_path / "other.wav", SONG)
    (tmp_path / "list.mp3").write_text("ffconcat version 1.0\nfile other.wav\n")
    with pytest.raises(ValueError, match="not a sound file"):
        AudioFile(tmp_path / "list.mp3")


@pytest.mark.parametrize("kind", ["flac", "opus", "m4a"])
def test_damage_in_the_middle_plays_as_silence_so_that_the_rest_is_on_time(tmp_path, kind):
    data = CUT[kind]() if kind in CUT else encode("ipod", "aac")
    middle = len(data) * 4 // 10
    path = tmp_path / f"a.{kind}"
    path.write_bytes(data[:middle] + bytes(len(data) // 8) + data[middle + len(data) // 8 :])
    with closing(AudioFile(path)) as file:
        assert file.seconds == pytest.approx(4, abs=0.1)
        assert "has a gap" in file.warning
        file.read(round(3.3 * file.rate))
        assert abs(file.read(file.rate // 2)[:, 0]).argmax() / file.rate == pytest.approx(0.2, abs=0.05)


def test_a_title_that_is_not_utf_8_does_no_harm(tmp_path):
    data = encode("wav", "pcm_s16le").replace(b"Lavf", b"Gr\xf6\xdf")
    (tmp_path / "a.wav").write_bytes(data)
    assert b"Gr\xf6\xdf" in data
    assert len(render(lambda f: None, "lc", fps=10, audio=tmp_path / "a.wav")) == 40


def test_a_file_with_no_suffix_plays_if_it_is_given_by_its_path(tmp_path):
    (tmp_path / "take").write_bytes(write("WAV"))
    assert len(render(lambda f: None, "lc", fps=10, audio=str(tmp_path / "take"))) == 40


def test_an_empty_file_gets_one_clear_error(tmp_path, capfd):
    (tmp_path / "a.mp3").touch()
    with pytest.raises(ValueError, match=r"a\.mp3 is empty"):
        AudioFile(tmp_path / "a.mp3")
    assert capfd.readouterr().err == ""
