"""Playing a show's sound file on the default output. The show keeps the time, and the output follows."""

from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from typing import Any

import numpy as np

from ..runtime.notices import Notices
from . import sound_cards
from .file import AudioFile
from .file_source import FileSource
from .spectrum import Samples

BLOCK_SECONDS = 0.025  # seconds
MAX_LAG = 0.15  # seconds from its place, at which the sound is put there at once
LAG_TOLERANCE = (
    0.004  # seconds from its place, within which it is left alone. Between the two, each block makes up a sample
)
SMOOTHING_BLOCKS = 40  # blocks over which that distance is averaged
RETRY_INTERVAL = 2  # seconds


class Speaker:
    def __init__(self, source: FileSource, now: Callable[[], float], notices: Notices) -> None:
        self._source, self._now, self._notices = source, now, notices
        self._opened, self._mean_lag, self._is_working = ExitStack(), 0.0, True
        self._playing: tuple[AudioFile, Any] | None = None

    def step(self, now: float) -> float:
        """A write returns when the output has room, so the next block is heard after all that the output holds."""
        try:
            file, stream = self._playing = self._playing or self._open()
            stream.write(self._read_block(file, self._now() + stream.latency))
        except Exception as error:  # each system has its own kinds
            self._report_change(False, f"drives the lights, but cannot be heard: {error}")
            self.close()
            return now + RETRY_INTERVAL
        self._report_change(True, "can be heard again")
        return now

    def close(self) -> None:
        self._playing = None
        with suppress(Exception):  # an output that has gone may not even close
            self._opened.close()

    def _report_change(self, is_working: bool, news: str) -> None:
        if is_working != self._is_working:
            self._is_working = is_working
            self._notices.say(f"{self._source.file.path.name} {news}.")

    def _open(self) -> tuple[AudioFile, Any]:
        file = self._opened.enter_context(closing(AudioFile(self._source.file.path)))
        stream = self._opened.enter_context(sound_cards.open_output(file.rate, file.channels))
        stream.write(np.zeros((round(stream.latency * file.rate), file.channels), np.float32))
        return file, stream

    def _read_block(self, file: AudioFile, heard_at: float) -> Samples:
        count, position = round(BLOCK_SECONDS * file.rate), self._source.position_at(heard_at)
        if position is None or position < 0:
            wait = count if position is None else min(count, 1 - int(position * file.rate))
            return np.zeros((wait, file.channels), np.float32)
        lag = position - file.position / file.rate
        if abs(lag) > MAX_LAG:
            file.move_to(0 if position < MAX_LAG else round(position * file.rate))  # the first beat must be heard
            lag = self._mean_lag = 0
        self._mean_lag += (lag - self._mean_lag) / SMOOTHING_BLOCKS
        extra = int(np.sign(self._mean_lag)) * (abs(self._mean_lag) > LAG_TOLERANCE)
        return file.read(count + extra).take(np.linspace(0, count + extra - 1, count).round().astype(int), axis=0)
