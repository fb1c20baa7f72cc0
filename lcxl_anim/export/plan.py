"""The plan of a render: its controllers, its length and the time of each frame."""

import math
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from ..audio.reading import NO_AUDIO, FrameAudio, OnsetLatch
from ..clock.internal import InternalClock
from ..clock.song_time import SongTime, check_within_sound
from ..engine.canvas import make_canvases
from ..engine.device_slot import make_slots, parse_device_specs
from ..engine.settings import check_audio, check_sync, check_wall
from ..util import validate
from ..util.files import PathLike

DEFAULT_BEATS = 4  # The length of a render that is given neither `beats` nor audio.
LEAD_IN = 10  # The seconds of audio before `start` that are listened to first, to find its levels and its beat.


class Tick(NamedTuple):
    """The time, the song position and the audio of one frame."""

    t: float
    beat: float
    bpm: float
    song_time: float | None  # The time in the audio file. In a take, it is None while the transport is stopped.
    audio: FrameAudio = NO_AUDIO


class RenderPlan:
    """The arguments of a render. They are all checked here, before anything is drawn."""

    def __init__(
        self,
        device: object,
        wall: int | None,
        beats: float | None,
        bpm: float,
        fps: float,
        beats_per_bar: float,
        audio: PathLike | None = None,
        sync: str | None = None,
        start: object = 0,
        seconds: object = None,
    ) -> None:
        check_wall("wall", wall)
        self.wall = wall
        self.slots = make_slots(parse_device_specs(device))
        self.canvases = make_canvases(self.slots, wall)
        self.bpm = validate.tempo(bpm)
        self.fps = validate.frame_rate(fps)
        self.beats_per_bar = validate.positive("beats_per_bar", beats_per_bar)

        _check_audio_and_sync(audio, sync)
        self.audio = audio
        self.sync = sync
        self.start = validate.song_time("the start", start)
        self.audio_seconds: float | None = None
        default_beats: float = DEFAULT_BEATS
        if audio:
            self.audio, self.audio_seconds = _measure_audio(audio)
            check_within_sound(self.start, self.audio_seconds)
            default_beats = (self.audio_seconds - self.start) * self.bpm / 60
        if seconds is not None:
            if beats is not None:
                raise ValueError("give the length in beats or in seconds, not in both")
            default_beats = validate.positive("seconds", validate.song_time("seconds", seconds)) * self.bpm / 60

        # The length is counted at `bpm`, even if the render follows another tempo in the audio.
        self.beats = default_beats if beats is None else validate.positive("beats", beats)
        self.seconds = validate.number("the length in seconds", self.beats * 60 / bpm)
        self.frame_count = max(math.ceil(self.seconds * fps - 1e-9), 1)

    def iter_ticks(self) -> Iterator[Tick]:
        """Return an iterator with one tick for each frame."""
        ticks = map(self._make_tick, range(self.frame_count))
        return self._add_audio(self.audio, ticks) if self.audio else ticks

    def _make_tick(self, index: int) -> Tick:
        frames = self.start * self.fps + index
        beat = float(np.round(frames * self.bpm / (60 * self.fps), 12))
        return Tick(frames / self.fps, beat, self.bpm, frames / self.fps)

    def _add_audio(self, audio: PathLike, ticks: Iterator[Tick]) -> Iterator[Tick]:
        """Yield each tick with its audio. With `sync`, also take its position and its tempo from the audio."""
        from ..audio.audio_clock import AudioClock
        from ..audio.file_source import FileSource

        now = max(self.start - LEAD_IN, 0)
        clock = AudioClock(self.bpm, now) if self.sync else InternalClock(self.bpm, now)
        song = SongTime(clock)
        song.seek(now, now)
        onset_latch = OnsetLatch()
        with closing(FileSource(audio, clock, song)) as audio_source:
            for tick in ticks:
                while now <= tick.t:
                    now = audio_source.step(now)
                if self.sync:
                    tick = tick._replace(beat=clock.beat_at(tick.t), bpm=clock.bpm)
                yield tick._replace(audio=onset_latch.take(audio_source.get_reading(tick.t)))


def _check_audio_and_sync(audio: PathLike | None, sync: str | None) -> None:
    check_audio("audio", audio)
    check_sync("sync", sync)
    if sync == "link":
        raise ValueError("a render is not in real time, so it cannot follow Link; the only choice is 'audio'")
    if sync and not audio:
        raise ValueError("sync 'audio' needs a sound file to follow: give --audio, or render(audio=...)")


def _measure_audio(audio: PathLike) -> tuple[PathLike, float]:
    """Return the path of an audio file, and its length in seconds."""
    from ..audio.file import AudioFile, is_audio_file

    if not is_audio_file(audio):
        raise ValueError(f"a render is not in real time, so its audio is a sound file, and not {audio!r}")
    with closing(AudioFile(audio)) as file:
        seconds = file.seconds
    if file.warning:
        warnings.warn(file.warning, stacklevel=1)
    return file.path, seconds
