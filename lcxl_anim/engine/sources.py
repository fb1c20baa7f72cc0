"""A show's clock and its sound, made from its settings. What is not asked for is not even imported."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from ..clock.base import ShowClock
from ..clock.internal import InternalClock
from ..clock.midi_clock import MidiClock
from ..runtime.notices import Notices
from ..runtime.timing import Timer
from ..util.files import PathLike
from .settings import Settings

if TYPE_CHECKING:
    from ..audio.source import Hearing


class Sources:
    """Nothing is joined, recorded or played until the clock begins and the steps run."""

    def __init__(self, settings: Settings, timer: Timer, notices: Notices, closing: ExitStack) -> None:
        self._settings, self._timer, self._notices, self._closing = settings, timer, notices, closing
        self.steps: dict[str, Callable[[float], float]] = {}
        self.clock = self._clock()
        self.hearing = self._hearing(settings.audio) if settings.audio else None
        self._said = ""

    def tell_changes(self) -> None:
        if (status := self.clock.status) != self._said:
            self._said = status
            self._notices.say(f"{status}.")

    def _clock(self) -> ShowClock:
        settings, now = self._settings, self._timer.now
        if settings.sync == "link":
            from ..clock.link import LinkClock
            from ..clock.link_session import LinkSession

            session = LinkSession(settings.bpm, settings.beats_per_bar, settings.start_stop, now)
            self._closing.callback(session.close)
            clock = LinkClock(session, settings.bpm, now(), settings.beats_per_bar, settings.start_stop)
            self.steps["link"] = clock.step
            return clock
        if settings.sync == "audio":
            from ..audio.audio_clock import HeardClock

            return HeardClock(settings.bpm, now())
        return MidiClock(settings.bpm) if settings.clock else InternalClock(settings.bpm, now())

    def _hearing(self, audio: PathLike) -> Hearing:
        from ..audio.file import is_a_file
        from ..audio.file_source import FileSound
        from ..audio.live_source import LiveSound
        from ..audio.speaker import Speaker

        hearing: Hearing
        if is_a_file(audio):
            hearing = FileSound(audio, self.clock, self._settings.latency)
            self._closing.callback(hearing.close)
            speaker = Speaker(hearing, self._timer.now, self._notices)
            self.steps["speaker"] = speaker.step
            self._closing.callback(speaker.close)
        else:
            hearing = LiveSound(str(audio), self.clock, self._timer.now, self._notices)
            self._closing.callback(hearing.close)
        self.steps["audio"] = hearing.step
        return hearing
