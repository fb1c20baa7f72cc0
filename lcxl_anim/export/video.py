"""Writing a video of the controllers: H.264 and AAC in an MP4, which phones and browsers can play."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from ..audio.file import AudioFile
from ..devices.surface import Surface
from ..preview.painter import RigPainter
from ..preview.view import MAX_DEVICES_PER_ROW, DeviceView
from ..util import extras

# A controller's screen is shown beside it, one step larger for each this many pixels of width that the controller has.
# With fewer than this, it is left out.
PIXELS_PER_ZOOM = 270
AUDIO_SAMPLE_RATE = 48_000
# The preset is a fast one, as painting leaves little of a frame's time. The colours are tagged, or players would guess.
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
    audio: AudioFile | None,
) -> None:
    """Paint and encode each frame as it comes. `long_side` is in pixels."""
    av = extras.load("av", "video")
    painter = _make_painter(surfaces, wall, long_side)
    width, height = _get_video_size(painter, long_side)
    with av.open(path, "w", "mp4", options={"movflags": "faststart"}) as file:
        video_stream = _add_video_stream(file, fps, width, height)
        audio_stream = file.add_stream("aac", AUDIO_SAMPLE_RATE, layout="stereo", bit_rate=192_000) if audio else None
        for frame_count, views in enumerate(frames, 1):
            pixels = painter.paint(views, (width, height)).tobytes("raw", "RGBX")
            file.mux(video_stream.encode(av.VideoFrame.from_bytes(pixels, width, height, format="rgba")))
            if audio and audio_stream:
                file.mux(audio_stream.encode(_read_audio_until(av, audio, frame_count / fps)))
        for stream in file.streams:
            file.mux(stream.encode())  # With no frame, this flushes the encoder.


def _add_video_stream(file: Any, fps: float, width: int, height: int) -> Any:
    stream = file.add_stream("libx264", Fraction(fps).limit_denominator(1001), options=VIDEO_OPTIONS)
    codec = stream.codec_context
    codec.width = width
    codec.height = height
    codec.pix_fmt = "yuv420p"
    # The encoder's threads run beside the painting. Each extra one would keep more frames in memory.
    codec.thread_type = "FRAME"
    codec.thread_count = 2
    return stream


def _make_painter(surfaces: Sequence[Surface], wall: int | None, long_side: int) -> RigPainter:
    """Return a painter whose picture fills the long side.

    A screen takes about half of its controller's width, and is enlarged by a whole number.
    """
    devices_per_row = min(wall or MAX_DEVICES_PER_ROW, len(surfaces))
    zoom = long_side // (PIXELS_PER_ZOOM * devices_per_row)
    zooms = [zoom if surface.has_screen else 0 for surface in surfaces]
    # Each side grows linearly with the scale, so two trial sizes give the scale at which it reaches `long_side`.
    half_size = RigPainter(surfaces, wall, 0.5, zooms).size
    full_size = RigPainter(surfaces, wall, 1, zooms).size
    scale = min(1 + (long_side - full) / (2 * (full - half)) for half, full in zip(half_size, full_size, strict=True))
    return RigPainter(surfaces, wall, max(scale, 0.1) * 0.99, zooms)


def _get_video_size(painter: RigPainter, long_side: int) -> tuple[int, int]:
    """Return the painter's size, with its longer side set to `long_side`, and both sides rounded up to be even."""
    width, height = (long_side if side == max(painter.size) else side for side in painter.size)
    return width + width % 2, height + height % 2


def _read_audio_until(av: Any, audio: AudioFile, seconds: float) -> Any:
    """Read on in the file up to a time, and return the samples as an `av.AudioFrame`."""
    start = audio.position
    samples = audio.read(round(seconds * audio.rate) - start)
    layout = "stereo" if audio.channels == 2 else "mono"
    frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", layout)
    frame.sample_rate = audio.rate
    frame.pts = start
    frame.time_base = Fraction(1, audio.rate)
    return frame
