"""Sound files, read a piece at a time, so that a whole set takes no more memory than one bar."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ..util import extras
from ..util.files import PathLike, expand_path, find_file

SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff")
OTHER_SUFFIXES = (".m4a", ".aac", ".mp4", ".wma")  # they are meant as files too, so they get a file's error
LONGEST = 6  # hours
LOWEST_RATE, HIGHEST_RATE = 4000, 768_000
LOUDEST = 8  # times full scale. A file of floats can hold anything


def is_audio_file(text: PathLike) -> bool:
    """Whether what is given as `audio` means a file, and not an input."""
    path = expand_path(text)
    return (
        not isinstance(text, str)
        or path.suffix.lower() in SUFFIXES + OTHER_SUFFIXES
        or bool(path.suffix and path.exists())
    )


class AudioFile:
    def __init__(self, path: PathLike) -> None:
        soundfile, self.path = extras.load("soundfile", "audio"), find_file(path)
        self._stream, self._error = self.path.open("rb"), soundfile.SoundFileError
        try:
            self._file = soundfile.SoundFile(self._stream)
        except soundfile.SoundFileError:
            self._stream.close()
            kinds = "WAV, AIFF, FLAC, Ogg, Opus and MP3"
            raise ValueError(f"{path} is not a sound file that can be read; the kinds are {kinds}") from None
        self._file.seekable = lambda: False  # or it seeks after each read, which corrupts an MP3
        self.rate: int = self._file.samplerate
        self.seconds: float = self._file.frames / self.rate
        self.channels = 2 if self._file.channels == 2 else 1
        self.position = 0  # in samples
        if trouble := self._trouble():
            self.close()
            raise ValueError(f"{path} {trouble}")

    def read(self, count: int) -> NDArray[np.float32]:
        """`(count, channels)`. Past its end, or past damage, it is silence."""
        samples = np.zeros((count, self._file.channels), np.float32)
        with suppress(self._error):
            self._file.buffer_read_into(samples, "float32")
        self.position += count
        samples = np.nan_to_num(samples, copy=False).clip(-LOUDEST, LOUDEST)
        return samples if self._file.channels == self.channels else samples.mean(axis=1, keepdims=True)

    def move_to(self, position: int) -> None:
        self.position = position
        with suppress(self._error):
            self._file.seek(min(position, self._file.frames))

    def close(self) -> None:
        self._file.close()
        self._stream.close()

    def _trouble(self) -> str:
        if not self.seconds:
            return "holds no sound"
        if not LOWEST_RATE <= self.rate <= HIGHEST_RATE:
            return f"has {self.rate:,} samples a second, and the limits are {LOWEST_RATE:,} and {HIGHEST_RATE:,}"
        if self.seconds > LONGEST * 3600:
            return f"is longer than the limit of {LONGEST} hours, or does not say how long it is"
        return ""
