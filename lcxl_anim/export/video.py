"""Writing a video of the controllers: H.264 and AAC in an MP4, which phones and browsers can play."""

import itertools
from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from fractions import Fraction
from typing import Any

import numpy as np

from ..art.arrays import Bytes
from ..audio.file import AudioFile
from ..devices.surface import Surface
from ..preview.painter import RigPainter
from ..preview.view import MAX_DEVICES_PER_ROW
from ..util import extras
from .offline import DrawnFrame, emulate_frames
from .plan import RenderPlan

# A controller's screen is also shown beside it, enlarged by a whole number. That number is the controller's share of
# the video's long side, divided by this. If it is 0, the screen is left out.
PIXELS_PER_ZOOM = 270
MAX_PENDING_FRAMES = 3  # The painted frames that may wait for the encoder.
AUDIO_SAMPLE_RATE = 48_000
MAX_SOUND_DRIFT = 0.002  # The sound is moved if it is this many seconds from where a frame needs it.
RENDER_OPTIONS = {"movflags": "faststart"}
# A take is written in fragments of two seconds, so that it can be played even if the disk fills up. When it is closed,
# it becomes an ordinary MP4.
TAKE_OPTIONS = {"movflags": "hybrid_fragmented+delay_moov", "frag_duration": "2000000"}
# The LEDs change colour but never change place, so the motion search of the slower presets gains nothing. CABAC,
# deblocking and the 8x8 transform, which "ultrafast" turns off, make the file smaller. The colour space is stated,
# or players would guess it.
VIDEO_OPTIONS = {
    "preset": "ultrafast",
    "x264-params": "cabac=1:deblock=1:8x8dct=1",
    "crf": "20",
    "colorspace": "smpte170m",
    "color_primaries": "bt709",
    "color_trc": "bt709",
}


def write_video(
    path: str, frames: Iterable[DrawnFrame], plan: RenderPlan, long_side: int, is_take: bool = False
) -> None:
    """Paint and encode each frame as it comes, with the plan's audio if it has any. `long_side` is in pixels."""
    av = extras.load("av", "video")
    painter = _make_painter([slot.surface for slot in plan.slots], plan.wall, long_side)
    width, height = _get_video_size(painter, long_side)
    frames, frames_to_emulate = itertools.tee(frames)
    with ExitStack() as stack:
        file = stack.enter_context(av.open(path, "w", "mp4", options=TAKE_OPTIONS if is_take else RENDER_OPTIONS))
        video_stream = _add_video_stream(file, plan.fps, width, height)
        soundtrack = None
        if plan.audio:
            soundtrack = _Soundtrack(av, file, stack.enter_context(closing(AudioFile(plan.audio))), plan.fps)

        def encode(pixels: Bytes, song_time: float | None) -> None:
            file.mux(video_stream.encode(av.VideoFrame.from_numpy_buffer(pixels, "rgba")))
            if soundtrack:
                soundtrack.add_frame(song_time)

        # FFmpeg lets other threads run, so a frame is encoded while the next ones are drawn and painted.
        worker = stack.enter_context(ThreadPoolExecutor(1, "lcxl-anim video"))
        pending: deque[Future[None]] = deque()
        for (tick, _), views in zip(frames, emulate_frames(plan.canvases, frames_to_emulate), strict=True):
            pending.append(worker.submit(encode, painter.paint_pixels(views, (width, height)).copy(), tick.song_time))
            if len(pending) > MAX_PENDING_FRAMES:
                pending.popleft().result()
        for job in pending:
            job.result()
        for stream in file.streams:
            file.mux(stream.encode())  # With no frame, this flushes the encoder.


class _Soundtrack:
    """The audio stream of a video. Each frame gets the sound that the song had at that frame."""

    def __init__(self, av: Any, container: Any, audio: AudioFile, fps: float) -> None:
        self._av = av
        self._container = container
        self._stream = container.add_stream("aac", AUDIO_SAMPLE_RATE, layout="stereo", bit_rate=192_000)
        self._audio = audio
        self._fps = fps
        self._frame_count = 0
        self._sample_count = 0

    def add_frame(self, song_time: float | None) -> None:
        """Add one frame's length of sound from a time of the song, or of silence if that is None."""
        audio = self._audio
        self._frame_count += 1
        count = round(self._frame_count / self._fps * audio.rate) - self._sample_count
        samples = np.zeros((count, audio.channels), np.float32)
        # This is the song's sample at the start of the frame. At `-count` or less, the whole frame stays silent.
        position = -count if song_time is None else round(song_time * audio.rate)
        if position > -count:
            silent_count = max(-position, 0)  # The song starts during this frame.
            if abs(position + silent_count - audio.position) > MAX_SOUND_DRIFT * audio.rate:
                audio.move_to(position + silent_count)
            samples[silent_count:] = audio.read(count - silent_count)
        layout = "stereo" if audio.channels == 2 else "mono"
        frame = self._av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", layout)
        frame.sample_rate = audio.rate
        frame.pts = self._sample_count
        frame.time_base = Fraction(1, audio.rate)
        self._sample_count += count
        self._container.mux(self._stream.encode(frame))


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
    """Return a painter whose picture fills the long side. `wall` is the devices in each row, if there is a wall.

    A screen takes about half of its controller's width, and is enlarged by a whole number.
    """
    devices_per_row = min(wall or MAX_DEVICES_PER_ROW, len(surfaces))
    zoom = long_side // (PIXELS_PER_ZOOM * devices_per_row)
    zooms = [zoom if surface.has_screen else 0 for surface in surfaces]
    # Each side grows linearly with the scale, so two trial sizes give the scale at which it reaches `long_side`.
    # They are 0.5 apart, so a side grows by `2 * (full - half)` for each unit of scale.
    half_size = RigPainter(surfaces, wall, 0.5, zooms).size
    full_size = RigPainter(surfaces, wall, 1, zooms).size
    scale = min(
        1 + (long_side - full) / (2 * max(full - half, 1)) for half, full in zip(half_size, full_size, strict=True)
    )
    return RigPainter(surfaces, wall, max(scale, 0.1) * 0.99, zooms)  # The 1% leaves room for rounding.


def _get_video_size(painter: RigPainter, long_side: int) -> tuple[int, int]:
    """Return the painter's size, with its longer side set to `long_side`, and both sides rounded up to be even."""
    width, height = (long_side if side == max(painter.size) else side for side in painter.size)
    return width + width % 2, height + height % 2
