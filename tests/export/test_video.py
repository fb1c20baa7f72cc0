"""Saving a render as an MP4 video."""

import base64

import av
import numpy as np
import pytest

from lcxl_anim import render
from tests.support.helpers import RED, fill
from tests.support.sounds import drums, write_audio


def flash(f):
    f.leds = RED if 1 <= f.t < 1.2 else 0


def read_pictures(path):
    with av.open(path) as file:
        return np.array([frame.to_ndarray(format="rgb24") for frame in file.decode(video=0)])


@pytest.mark.parametrize("rate", [22050, 44100])
def test_the_audio_is_in_step_with_the_picture(tmp_path, rate):
    song = write_audio(tmp_path / "a.wav", drums([1], 2, rate, chord=0), rate)
    render(flash, "launchpad-x", audio=song, fps=10).save(tmp_path / "a.mp4", size=320)
    mean_red = read_pictures(tmp_path / "a.mp4")[..., 0].mean(axis=(1, 2))
    assert np.flatnonzero(mean_red > 100).tolist() == [10, 11]
    with av.open(tmp_path / "a.mp4") as file:
        loud = next(frame for frame in file.decode(audio=0) if abs(frame.to_ndarray()).max() > 0.1)
        first_loud_sample = (abs(loud.to_ndarray()[0]) > 0.1).argmax()
        assert loud.time + first_loud_sample / 48000 == pytest.approx(1, abs=0.003)


@pytest.mark.parametrize("flags", ["", "--size 333 --device lc", "--size 640 --wall 2 -d lcxl3 -d launchpad -d lcxl3"])
def test_the_video_has_the_size_asked_for_and_a_format_that_phones_play(tmp_path, cli, flags):
    flags = flags.replace("-d ", "--device ").split()
    assert cli("render", "plasma", "-o", tmp_path / "a.mp4", "--beats", 0.2, "--fps", 29.97, *flags)[0] == 0
    with av.open(tmp_path / "a.mp4") as file:
        video = file.streams.video[0]
        size = int(flags[1]) if flags else 1080
        assert (video.codec_context.name, video.codec_context.pix_fmt, len(file.streams)) == ("h264", "yuv420p", 1)
        assert max(video.codec_context.width, video.codec_context.height) == size + size % 2
    data = (tmp_path / "a.mp4").read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")


def test_a_sketch_that_fails_half_way_leaves_no_file(tmp_path, cli):
    (tmp_path / "a.py").write_text("def main(f): 1 / (f.beat < 1)")
    status, _, errors = cli("render", tmp_path / "a.py", "-o", tmp_path / "a.mp4", "--size", 320)
    assert status == 1 and "ZeroDivisionError" in errors
    assert [path.name for path in tmp_path.iterdir()] == ["a.py"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [("a.gif --size 500", "for an .mp4"), ("a.mp4 --size 9", "320 to 3840"), ("a.mp4 --beats 1e6", "hours")],
)
def test_a_bad_size_or_length_is_refused(tmp_path, monkeypatch, cli, flags, words):
    monkeypatch.chdir(tmp_path)
    assert words in cli("render", "plasma", "-o", *flags.split())[2]


def test_a_browser_plays_the_video(page, tmp_path):
    song = write_audio(tmp_path / "a.wav", drums([0.1], 1))
    render(fill(RED), "launchpad-x", audio=song, fps=10).save(tmp_path / "a.mp4", size=400)
    data = base64.b64encode((tmp_path / "a.mp4").read_bytes()).decode()
    page.set_content(f'<video autoplay muted src="data:video/mp4;base64,{data}"></video><canvas></canvas>')
    page.wait_for_function("document.querySelector('video').ended")
    red, green, blue, _, has_sound = page.evaluate(
        """() => {
          const [video, pen] = [document.querySelector("video"), document.querySelector("canvas").getContext("2d")];
          pen.drawImage(video, 0, 0);
          return [...pen.getImageData(125, 125, 1, 1).data, video.webkitAudioDecodedByteCount > 0];
        }"""
    )
    assert red > 230 and max(green, blue) < 25 and has_sound


def test_a_wide_wall_leaves_out_the_enlarged_screens(tmp_path):
    render(fill(RED), ["lcxl3"] * 8, wall=8, beats=0.05).save(tmp_path / "a.mp4")
    assert read_pictures(tmp_path / "a.mp4").shape[1] > 100
