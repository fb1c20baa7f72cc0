from contextlib import closing

import numpy as np
import pytest
import soundfile

from lcxl_anim.audio.file import AudioFile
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


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.mp3"])
def test_a_file_that_is_cut_short_plays_as_far_as_it_goes(tmp_path, name):
    data = write_audio(tmp_path / name, SOUND).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) // 2])
    with closing(AudioFile(tmp_path / name)) as file:
        sound = np.concatenate([file.read(RATE // 10) for _ in range(20)])
    assert sound[: RATE // 2].max() > 0.3 and not sound[-RATE // 2 :].any()


def test_numbers_that_are_no_sound_are_made_harmless(tmp_path):
    with closing(AudioFile(write_audio(tmp_path / "a.wav", [np.nan, np.inf, 1e30], subtype="FLOAT"))) as file:
        assert abs(file.read(3)).max() <= 8


@pytest.mark.parametrize(
    ("sound", "rate", "words"), [([], RATE, "no sound"), ([0.0], 50, "limits"), (SOUND, RATE, "limit")]
)
def test_the_limits(tmp_path, monkeypatch, sound, rate, words):
    monkeypatch.setattr("lcxl_anim.audio.file.LONGEST", 1 / 3600)
    with pytest.raises(ValueError, match=words):
        AudioFile(write_audio(tmp_path / "a.wav", sound, rate))
