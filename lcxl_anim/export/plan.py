"""The plan of a render: its controllers, its length and the time of each frame."""

import math
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from ..audio.reading import NO_AUDIO, FrameAudio, OnsetLatch
from ..clock.internal import InternalClock
from ..engine.canvas import make_canvases
from ..engine.device_slot import make_slots, parse_device_specs
from ..engine.settings import check_audio, check_sync, check_wall
from ..util import validate
from ..util.files import PathLike

DEFAULT_BEATS = 4  # The length of a render that is given neither `beats` nor audio.


class Tick(NamedTuple):
    """The time, the song position and the audio of one frame."""

    t: float
    beat: float
    bpm: float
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
        default_beats: float = DEFAULT_BEATS
        if audio:
            self.audio, audio_seconds = _measure_audio(audio)
            default_beats = audio_seconds * self.bpm / 60 or DEFAULT_BEATS

        # The length is counted at `bpm`, even if the render follows another tempo in the audio.
        self.beats = default_beats if beats is None else validate.positive("beats", beats)
        self.seconds = validate.number("the length in seconds", self.beats * 60 / bpm)
        self.frame_count = max(math.ceil(self.seconds * fps - 1e-9), 1)

    def iter_ticks(self) -> Iterator[Tick]:
        """Return an iterator with one tick for each frame."""
        ticks = map(self._make_tick, range(self.frame_count))
        return self._add_audio(self.audio, ticks) if self.audio else ticks

    def _make_tick(self, index: int) -> Tick:
        beat = float(np.round(index * self.bpm / (60 * self.fps), 12))
        return Tick(index / self.fps, beat, self.bpm)

    def _add_audio(self, audio: PathLike, ticks: Iterator[Tick]) -> Iterator[Tick]:
        """Yield each tick with its audio. With `sync`, also take its position and its tempo from the audio."""
        from ..audio.audio_clock import AudioClock
        from ..audio.file_source import FileSource

        clock = AudioClock(self.bpm, 0) if self.sync else InternalClock(self.bpm, 0)
        onset_latch = OnsetLatch()
        now = 0.0
        with closing(FileSource(audio, clock)) as audio_source:
            for tick in ticks:
                while now <= tick.t:
                    now = audio_source.step(now)
                if self.sync:
                    tick = Tick(tick.t, clock.beat_at(tick.t), clock.bpm)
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
