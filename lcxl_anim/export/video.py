"""The device as a video: H.264 and AAC in an MP4, as phones and browsers play it. Each frame is written as it comes."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from ..audio.file import AudioFile
from ..devices.surface import Surface
from ..preview.painter import RigPainter
from ..preview.view import MAX_ACROSS, DeviceView
from ..util import extras

PIXELS_PER_ZOOM = 270  # of width for each controller. With less, its screen is not shown beside it
AUDIO_SAMPLE_RATE = 48_000
# A quick preset, as painting leaves little of a frame's time. The colours are tagged, or players would guess.
VIDEO_OPTIONS = {
    "preset": "superfast",
    "crf": "20",
    "colorspace": "smpte170m",
    "color_primaries": "bt709",
    "color_trc": "bt709",
}


def write_video(
    path: str,
    frames: Iterable[Sequence[DeviceView]],
    surfaces: Sequence[Surface],
    wall: int | None,
    fps: float,
    long_side: int,
    sound: AudioFile | None,
) -> None:
    av, painter = extras.load("av", "video"), _make_painter(surfaces, wall, long_side)
    size = [side + side % 2 for side in (long_side if side == max(painter.size) else side for side in painter.size)]
    with av.open(path, "w", "mp4", options={"movflags": "faststart"}) as file:
        video = file.add_stream("libx264", Fraction(fps).limit_denominator(1001), options=VIDEO_OPTIONS)
        codec = video.codec_context
        codec.width, codec.height, codec.pix_fmt = *size, "yuv420p"
        codec.thread_type, codec.thread_count = "FRAME", 2  # beside the painting. Each more would hold more frames
        audio = sound and file.add_stream("aac", AUDIO_SAMPLE_RATE, layout="stereo", bit_rate=192_000)
        for count, views in enumerate(frames, 1):
            picture = painter.paint(views, (size[0], size[1])).tobytes("raw", "RGBX")
            file.mux(video.encode(av.VideoFrame.from_bytes(picture, *size, format="rgba")))
            if sound and audio:
                file.mux(audio.encode(_read_audio_until(av, sound, count / fps)))
        for stream in file.streams:
            file.mux(stream.encode())


def _make_painter(surfaces: Sequence[Surface], wall: int | None, long_side: int) -> RigPainter:
    """One that fills the long side. A screen takes about half of the width, in whole pixels to each of its own."""
    across = min(wall or MAX_ACROSS, len(surfaces))
    zooms = [each.has_screen * (long_side // (PIXELS_PER_ZOOM * across)) for each in surfaces]
    small, large = (RigPainter(surfaces, wall, scale, zooms).size for scale in (0.5, 1))
    scale = min(1 + (long_side - b) / (2 * (b - a)) for a, b in zip(small, large, strict=True))
    return RigPainter(surfaces, wall, max(scale, 0.1) * 0.99, zooms)


def _read_audio_until(av: Any, sound: AudioFile, seconds: float) -> Any:
    first, layout = sound.position, "stereo" if sound.channels == 2 else "mono"
    frame = av.AudioFrame.from_ndarray(sound.read(round(seconds * sound.rate) - first).reshape(1, -1), "flt", layout)
    frame.sample_rate, frame.pts, frame.time_base = sound.rate, first, Fraction(1, sound.rate)
    return frame
