"""Audio files. They are decoded a piece at a time, so a two-hour mix takes no more memory than one bar."""

from functools import cached_property

import numpy as np

from ..util.files import PathLike, expand_path, find_file
from ..util.wording import format_time
from .decoder import Decoder
from .spectrum import Samples

SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff", ".m4a", ".aac", ".mp4", ".webm", ".wma", ".mov")
MAX_HOURS = 6
MIN_RATE = 4000
MAX_RATE = 768_000
MAX_LEVEL = 8  # Samples are clipped to this many times full scale, because a file of floats can hold anything.
MAX_DECODED_SKIP = 5  # A move forward by up to this many seconds is made by decoding on.


def is_audio_file(text: PathLike) -> bool:
    """Return whether what is given as `audio` means a file, and not the name of an input."""
    path = expand_path(text)
    is_path = bool(path.suffix) or path.name != text  # A file that is called "default" must not replace that input.
    return not isinstance(text, str) or path.suffix.lower() in SUFFIXES or (path.is_file() and is_path)


class AudioFile:
    """An audio file, or the sound of a video, that is read like a tape. Its length is whatever can be decoded."""

    def __init__(self, path: PathLike) -> None:
        self.path = find_file(path)
        self.position = 0  # In samples.
        self.end: int | None = None  # The position of the file's end, once reading has got there.
        self.warning = ""  # What to tell the user if the file turns out to be damaged.
        self._decoder = Decoder(self.path)
        self.rate = self._decoder.rate
        self.channels = self._decoder.channels
        self._unread: Samples = np.zeros((0, self.channels), np.float32)
        try:
            self._check_limits()
        except ValueError:
            self.close()
            raise

    @cached_property
    def seconds(self) -> float:
        """The length. Headers often get it wrong, so the whole file is decoded to find it."""
        with Decoder(self.path) as decoder:
            seconds = decoder.count_seconds(MAX_HOURS * 3600)
            self._check_length(seconds)
            self._note_end(decoder, seconds)
        return seconds

    def estimate_seconds(self) -> float:
        """Return the length to within a packet or so. This decodes nothing, and takes about a second for each hour."""
        with Decoder(self.path) as decoder:
            return decoder.skip_towards(MAX_HOURS * 3600 + 1)

    def read(self, count: int) -> Samples:
        """Return the next samples as `(count, channels)`. Past the end they are silence."""
        pieces = [self._unread]
        available = len(self._unread)
        while available < count and (self.end is None or self.position + available < self.end):
            piece = self._decoder.read()
            if piece is None:
                self.end = self.position + available
                self._note_end(self._decoder, self.end / self.rate)
                break
            pieces.append(piece)
            available += len(piece)
        pieces.append(np.zeros((max(count - available, 0), self.channels), np.float32))
        samples = np.concatenate(pieces)
        self._unread = samples[count:]
        self.position += count
        return np.nan_to_num(samples[:count]).clip(-MAX_LEVEL, MAX_LEVEL)

    def move_to(self, position: int) -> None:
        if not 0 <= position - self.position <= MAX_DECODED_SKIP * self.rate:
            self._decoder.close()
            self._decoder = Decoder(self.path)
            self._unread = self._unread[:0]
            self.position = round(self._decoder.skip_towards(position / self.rate) * self.rate)
        while self.position < position and (self.end is None or self.position < self.end):
            self.read(min(position - self.position, self.rate))
        self.position = position

    def close(self) -> None:
        self._decoder.close()

    def _check_limits(self) -> None:
        if not MIN_RATE <= self.rate <= MAX_RATE:
            limits = f"{MIN_RATE:,} and {MAX_RATE:,}"
            raise ValueError(f"{self.path.name} has {self.rate:,} samples a second, and the limits are {limits}")
        if self._decoder.claimed_seconds > MAX_HOURS * 3600:
            self._check_length(self.estimate_seconds())  # The header may be wrong.

    def _check_length(self, seconds: float) -> None:
        if seconds > MAX_HOURS * 3600:
            raise ValueError(f"{self.path.name} is longer than the limit of {MAX_HOURS} hours")

    def _note_end(self, decoder: Decoder, seconds: float) -> None:
        if decoder.is_cut_short(seconds):
            self.warning = f"{self.path.name} is cut short or damaged. Its sound ends at {format_time(seconds)}."
        elif decoder.gap_at is not None:
            self.warning = f"{self.path.name} has a gap or damage at {format_time(decoder.gap_at)}, played as silence."
