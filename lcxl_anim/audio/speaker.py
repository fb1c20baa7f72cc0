"""Playing a show's audio file on the default output."""

from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from typing import Any

import numpy as np

from ..runtime.notices import Notices
from . import sound_cards
from .file import AudioFile
from .file_source import FileSource
from .spectrum import Samples

BLOCK_SECONDS = 0.025
RETRY_INTERVAL = 2  # The seconds between attempts to open an output that has failed.
# The lag is the seconds by which playback is behind the show, or ahead of it if negative. Between these two limits,
# each block makes up one sample.
LAG_TOLERANCE = 0.004  # A smaller lag is left alone.
MAX_LAG = 0.15  # A greater lag is corrected at once, by seeking.
SMOOTHING_BLOCKS = 40  # The blocks over which the lag is averaged.


class Speaker:
    """Plays the file of a `FileSource`. The show keeps the time, and playback is corrected to follow it."""

    def __init__(self, source: FileSource, now: Callable[[], float], notices: Notices) -> None:
        self._source = source
        self._now = now
        self._notices = notices
        self._exit_stack = ExitStack()
        self._file_and_stream: tuple[AudioFile, Any] | None = None
        self._mean_lag = 0.0
        self._is_working = True

    def step(self, now: float) -> float:
        """Write one block, and return the time of the next step."""
        try:
            file, stream = self._file_and_stream or self._open()
            self._file_and_stream = file, stream
            stream.write(self._read_block(file, stream.latency))
        except Exception as error:  # Each system raises its own types.
            self._report_change(False, f"drives the lights, but cannot be heard: {error}")
            self.close()
            return now + RETRY_INTERVAL
        self._report_change(True, "can be heard again")
        return now

    def close(self) -> None:
        self._file_and_stream = None
        with suppress(Exception):  # An output that has gone may not even close.
            self._exit_stack.close()

    def _report_change(self, is_working: bool, text: str) -> None:
        if is_working != self._is_working:
            self._is_working = is_working
            self._notices.say(f"{self._source.file.path.name} {text}.")

    def _open(self) -> tuple[AudioFile, Any]:
        file = self._exit_stack.enter_context(closing(AudioFile(self._source.file.path)))
        stream = self._exit_stack.enter_context(sound_cards.open_output(file.rate, file.channels))
        stream.write(_make_silence(round(stream.latency * file.rate), file.channels))
        return file, stream

    def _read_block(self, file: AudioFile, latency: float) -> Samples:
        count = round(BLOCK_SECONDS * file.rate)
        # A write returns as soon as the output has space, so this block is heard after a full buffer.
        position = self._source.position_at(self._now() + latency)
        if position is None:
            return _make_silence(count, file.channels)
        if position < 0:
            samples_until_start = 1 - int(position * file.rate)
            return _make_silence(min(count, samples_until_start), file.channels)
        read_count = count + self._correct_lag(file, position, latency)
        indices = np.linspace(0, read_count - 1, count).round().astype(int)
        return file.read(read_count).take(indices, axis=0)

    def _correct_lag(self, file: AudioFile, position: float, latency: float) -> int:
        """Seek if the file is far from `position`. Return the extra samples that the next block reads: -1, 0 or 1."""
        lag = position - file.position / file.rate
        if abs(lag) > MAX_LAG:
            is_near_start = position < MAX_LAG  # The first beat must be heard.
            began = self._now()
            file.move_to(0 if is_near_start else round(position * file.rate))
            # If that took longer than the output's buffer lasts, the output has fallen behind by the rest.
            silent_seconds = max(self._now() - began - latency, 0)
            file.move_to(file.position + round(silent_seconds * file.rate))
            self._mean_lag = 0.0
        else:
            self._mean_lag += (lag - self._mean_lag) / SMOOTHING_BLOCKS
        return int(np.sign(self._mean_lag)) if abs(self._mean_lag) > LAG_TOLERANCE else 0


def _make_silence(count: int, channels: int) -> Samples:
    return np.zeros((count, channels), np.float32)
