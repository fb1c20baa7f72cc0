"""Decoding audio with FFmpeg, through PyAV."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..util import extras
from .spectrum import Samples

PRE_ROLL = 0.5  # A decoder needs up to this many seconds before a position to give the right samples there.
TOLERANCE = 0.5  # A header may overstate the length by this many seconds, as encoders pad the ends.
# A jump in the timestamps that lies between these seconds is a gap in the sound. A shorter one is rounding, and a
# longer one is more likely a damaged timestamp.
MIN_GAP = 0.1
MAX_GAP = 60
MIN_RESTART = 0.5  # A timestamp that goes back by more than these seconds starts the next of several joined files.
EXACT_FORMATS = ("aiff", "flac", "mov", "matroska", "asf", "caf")  # Their headers state the length.
UNKNOWN_RIFF_SIZE = 0x7FFF_0000  # Programs that write a WAV to a pipe give it a size of this or more.
MAX_OGG_PAGE = 65_307
OGG_LAST_PAGE = 0x04


class Decoder:
    """One pass through a file's first audio stream. It gives float samples in stereo, or else in mono."""

    def __init__(self, path: Path) -> None:
        self._av = extras.load("av", "audio")
        self._path = path
        self.gap_at: float | None = None  # The time of the first gap that has been filled with silence.
        self._has_failed = False  # True if the latest packet could not be read or decoded.
        self._skip_to: float | None = None  # Packets before this time are passed over.
        self._offset = 0.0  # This is added to timestamps, which start again in each of several joined files.
        self._packets_end = 0.0  # The time at which the latest packet ends.
        self._resampler: Any = None
        self._input_format: object = None
        with ExitStack() as opened:
            self._open(opened)
            self._opened = opened.pop_all()

    @property
    def claimed_seconds(self) -> float:
        """The length that the header gives or that FFmpeg guesses, or else 0."""
        if self._stream.duration:
            return float(self._stream.duration * self._stream.time_base)
        is_only_stream = len(self._container.streams) == 1
        return (self._container.duration or 0) / self._av.time_base if is_only_stream else 0

    def read(self) -> Samples | None:
        """Return the next piece as `(samples, channels)`, or None at the end."""
        frame = self._take_frame()
        if frame is None:
            return None
        input_format = frame.format.name, frame.layout.name, frame.sample_rate
        if input_format != self._input_format:  # Joined files may differ in any of these.
            self._input_format = input_format
            self._resampler = self._av.AudioResampler("flt", rate=self.rate)
        channels = frame.layout.nb_channels
        pieces = [each.to_ndarray().reshape(-1, channels) for each in self._resampler.resample(frame)]
        samples: Samples = np.concatenate([np.zeros((0, channels), np.float32), *pieces])
        if channels != self.channels:
            samples = samples.mean(axis=1, keepdims=True).repeat(self.channels, axis=1)
        return samples

    def count_seconds(self, limit: float) -> float:
        """Decode to the end, or until `limit` is passed, and return the seconds that were decoded."""
        seconds = 0.0
        while seconds <= limit and (frame := self._take_frame()):
            seconds += frame.samples / frame.sample_rate
        return round(seconds * self.rate) / self.rate

    def skip_towards(self, seconds: float) -> float:
        """Skip from the start to a little before a time, or to the end. Return the time that was reached.

        FFmpeg's own seeking goes wrong in joined files and in those with no index. Passing over packets without
        decoding them is right in all of them, and takes about a second for each hour.
        """
        if seconds <= PRE_ROLL or self._next_frame.time is None:
            return 0
        start = self._next_frame.time
        self._skip_to = start + seconds - PRE_ROLL
        self._take_frame()
        reached = self._next_frame.time + self._offset if self._next_frame else self._packets_end
        return float(max(reached - start, 0))

    def is_cut_short(self, seconds: float) -> bool:
        """Return whether the file should have gone on, after it has ended at `seconds`."""
        kind = self._container.format.name.partition(",")[0]
        if self._has_failed:
            return True
        if kind == "wav":
            return _is_wav_cut_short(self._path)
        if kind == "ogg":
            return _is_ogg_cut_short(self._path)
        if kind == "mp3":
            # An MP3 states its length only in a Xing header, and a start time other than 0 shows that it has one.
            # FFmpeg's figure is inexact for joined files, so a tenth of it may be missing.
            return bool(self._stream.start_time) and seconds < 0.9 * self.claimed_seconds - TOLERANCE
        return kind in EXACT_FORMATS and seconds < self.claimed_seconds - TOLERANCE

    def close(self) -> None:
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _open(self, opened: ExitStack) -> None:
        if not self._path.stat().st_size:
            raise ValueError(f"{self._path.name} is empty")
        file = opened.enter_context(self._path.open("rb"))
        # Before version 19, PyAV refuses a file whose title is not UTF-8, unless it is given this argument.
        is_strict = int(self._av.__version__.partition(".")[0]) < 19
        metadata_arguments = {"metadata_errors": "replace"} if is_strict else {}
        try:
            # With no protocol allowed, a playlist cannot make FFmpeg open other files or the network.
            container = self._av.open(file, options={"protocol_whitelist": "none"}, **metadata_arguments)
        except (self._av.FFmpegError, OSError):
            raise ValueError(f"{self._path.name} is not a sound file that can be read, or it is cut short") from None
        self._container = opened.enter_context(container)
        self._next_frame: Any = None
        if container.streams.audio and container.streams.audio[0].codec_context:
            self._stream = container.streams.audio[0]
            self._frames = self._fill_gaps(self._decode())
            opened.callback(self._frames.close)
            self._take_frame()
        if self._next_frame is None:
            raise ValueError(f"{self._path.name} holds no sound that can be played")
        self.rate: int = self._next_frame.sample_rate
        self.channels: int = 2 if self._next_frame.layout.nb_channels == 2 else 1

    def _take_frame(self) -> Any:
        frame = self._next_frame
        self._next_frame = next(self._frames, None)
        return frame

    def _fill_gaps(self, frames: Iterator[Any]) -> Generator[Any, None, None]:
        """Yield the frames, with silence in place of any that are missing, so that the rest are not played early."""
        expected: float | None = None  # The time at which the next frame should start.
        for frame in frames:
            start = expected if frame.time is None else frame.time + self._offset
            if start is not None and expected is not None and MIN_GAP < start - expected < MAX_GAP:
                self.gap_at = self.gap_at or expected
                yield self._make_silence(start - expected, frame.sample_rate)
            yield frame
            is_skipping = self._skip_to is not None
            expected = None if start is None or is_skipping else start + frame.samples / frame.sample_rate

    def _make_silence(self, seconds: float, rate: int) -> Any:
        frame = self._av.AudioFrame.from_ndarray(np.zeros((1, round(seconds * rate)), np.float32), "flt", "mono")
        frame.sample_rate = rate
        return frame

    def _decode(self) -> Iterator[Any]:
        """Yield the decoded frames. A damaged packet is left out, and the rest play on."""
        try:
            for packet in self._read_packets():
                try:
                    frames = packet.decode()
                except self._av.FFmpegError:
                    self._has_failed = True
                    continue
                if packet.size:
                    self._has_failed = False
                if self._skip_to is None:
                    yield from frames
        except (self._av.FFmpegError, OSError):
            self._has_failed = True

    def _read_packets(self) -> Iterator[Any]:
        """Yield the packets that must be decoded."""
        time_base = float(self._stream.time_base)
        latest = -np.inf
        for packet in self._container.demux(self._stream):
            starts_joined_file = False
            if packet.pts is not None:
                time = packet.pts * time_base
                starts_joined_file = time < latest - MIN_RESTART
                if starts_joined_file:
                    self._offset = self._packets_end - time
                latest = time
                self._packets_end = self._offset + time + (packet.duration or 0) * time_base
            if self._skip_to is not None and self._packets_end >= self._skip_to:
                self._skip_to = None
            # The first packet of each joined file brings the decoder's settings, so it is never skipped.
            if self._skip_to is None or starts_joined_file:
                yield packet


def _is_wav_cut_short(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(8)
    size = int.from_bytes(start[4:], "little")
    return start.startswith(b"RIFF") and path.stat().st_size < size < UNKNOWN_RIFF_SIZE


def _is_ogg_cut_short(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - MAX_OGG_PAGE, 0))
        _, _, last_page = file.read().rpartition(b"OggS\0")
    return not last_page or not last_page[0] & OGG_LAST_PAGE
