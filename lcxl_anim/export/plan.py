"""What is to be rendered, checked before any of it is drawn."""

import math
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

DEFAULT_BEATS = 4  # if neither they nor a sound are given


class Tick(NamedTuple):
    """The time of one frame."""

    t: float
    beat: float
    bpm: float
    audio: FrameAudio = NO_AUDIO


class RenderPlan:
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
        self.slots, self.wall = make_slots(parse_device_specs(device)), wall
        self.canvases = make_canvases(self.slots, wall)
        self.bpm, self.fps = validate.tempo(bpm), validate.frame_rate(fps)
        self.beats_per_bar = validate.positive("beats_per_bar", beats_per_bar)
        self.audio, self.sync = audio, sync
        whole = self._measure_audio() or DEFAULT_BEATS
        self.beats = whole if beats is None else validate.positive("beats", beats)  # at `bpm`, whatever is heard
        self.seconds = validate.number("the length in seconds", self.beats * 60 / bpm)
        self.frames = max(math.ceil(self.seconds * fps - 1e-9), 1)

    def iter_ticks(self) -> Iterator[Tick]:
        beats = (float(np.round(index * self.bpm / (60 * self.fps), 12)) for index in range(self.frames))
        ticks = (Tick(index / self.fps, beat, self.bpm) for index, beat in enumerate(beats))
        return self._add_audio(self.audio, ticks) if self.audio else ticks

    def _add_audio(self, audio: PathLike, ticks: Iterator[Tick]) -> Iterator[Tick]:
        from ..audio.audio_clock import AudioClock
        from ..audio.file_source import FileSource

        clock, onset_latch, now = (AudioClock if self.sync else InternalClock)(self.bpm, 0), OnsetLatch(), 0.0
        with closing(FileSource(audio, clock)) as audio_source:
            for tick in ticks:
                while now <= tick.t:
                    now = audio_source.step(now)
                if self.sync:
                    tick = Tick(tick.t, clock.beat_at(tick.t), clock.bpm)
                yield tick._replace(audio=onset_latch.take(audio_source.at(tick.t)))

    def _measure_audio(self) -> float | None:
        check_audio("audio", self.audio)
        check_sync("sync", self.sync)
        if self.sync == "link":
            raise ValueError("a render is not in real time, so it cannot follow Link; the only choice is 'audio'")
        if self.sync and not self.audio:
            raise ValueError("sync 'audio' needs a sound file to follow: give --audio, or render(audio=...)")
        if not self.audio:
            return None
        from ..audio.file import AudioFile, is_audio_file

        if not is_audio_file(self.audio):
            raise ValueError(f"a render is not in real time, so its audio is a sound file, and not {self.audio!r}")
        with closing(AudioFile(self.audio)) as file:
            self.audio = file.path
            return file.seconds * self.bpm / 60
