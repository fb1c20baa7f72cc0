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

BLOCK = 0.025  # seconds
ASTRAY = 0.15  # seconds from its place, at which the sound is put there at once
CLOSE = 0.004  # seconds from its place, within which it is left alone. Between the two, each block makes up a sample
MEMORY = 40  # blocks over which that distance is averaged
RETRY = 2  # seconds


class Speaker:
    def __init__(self, sound: FileSource, now: Callable[[], float], notices: Notices) -> None:
        self._sound, self._now, self._notices = sound, now, notices
        self._opened, self._behind, self._is_heard = ExitStack(), 0.0, True
        self._playing: tuple[AudioFile, Any] | None = None

    def step(self, now: float) -> float:
        """A write returns when the output has room, so the next block is heard after all that the output holds."""
        try:
            file, stream = self._playing = self._playing or self._open()
            stream.write(self._next_block(file, self._now() + stream.latency))
        except Exception as error:  # each system has its own kinds
            self._tell(False, f"drives the lights, but cannot be heard: {error}")
            self.close()
            return now + RETRY
        self._tell(True, "can be heard again")
        return now

    def close(self) -> None:
        self._playing = None
        with suppress(Exception):  # an output that has gone may not even close
            self._opened.close()

    def _tell(self, is_heard: bool, news: str) -> None:
        if is_heard != self._is_heard:
            self._is_heard = is_heard
            self._notices.say(f"{self._sound.file.path.name} {news}.")

    def _open(self) -> tuple[AudioFile, Any]:
        file = self._opened.enter_context(closing(AudioFile(self._sound.file.path)))
        stream = self._opened.enter_context(sound_cards.output(file.rate, file.channels))
        stream.write(np.zeros((round(stream.latency * file.rate), file.channels), np.float32))
        return file, stream

    def _next_block(self, file: AudioFile, heard_at: float) -> Samples:
        count, position = round(BLOCK * file.rate), self._sound.position_at(heard_at)
        if position is None or position < 0:
            wait = count if position is None else min(count, 1 - int(position * file.rate))
            return np.zeros((wait, file.channels), np.float32)
        behind = position - file.position / file.rate
        if abs(behind) > ASTRAY:
            file.move_to(0 if position < ASTRAY else round(position * file.rate))  # the first beat must be heard
            behind = self._behind = 0
        self._behind += (behind - self._behind) / MEMORY
        extra = int(np.sign(self._behind)) * (abs(self._behind) > CLOSE)
        return file.read(count + extra).take(np.linspace(0, count + extra - 1, count).round().astype(int), axis=0)
