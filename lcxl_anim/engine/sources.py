"""A show's clock and its audio source, made from its settings. Link and audio are imported only if needed."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from ..clock.base import ShowClock
from ..clock.internal import InternalClock
from ..clock.midi_clock import MidiClock
from ..clock.song_time import SongTime
from ..runtime.notices import Notices
from ..runtime.timing import Timer
from ..util.files import PathLike
from .settings import Settings

if TYPE_CHECKING:
    from ..audio.file import AudioFile
    from ..audio.source import AudioSource

IDLE_INTERVAL = 3600  # The seconds for which a step sleeps when its work is done.


class ClockAndAudio:
    """The clock and the audio source of a show, and the steps that keep them going.

    No Link session is joined, and nothing is recorded or played, until the clock begins and the steps run.
    """

    def __init__(self, settings: Settings, timer: Timer, notices: Notices, exit_stack: ExitStack) -> None:
        self._settings = settings
        self._timer = timer
        self._notices = notices
        self._exit_stack = exit_stack
        self.steps: dict[str, Callable[[float], float]] = {}
        self.clock = self._make_clock()
        self.song = SongTime(self.clock)
        self.audio_file: AudioFile | None = None
        self.audio_source = self._make_audio_source(settings.audio) if settings.audio else None
        self._reported_status = ""

    def report_changes(self) -> None:
        """Tell the user the clock's status if it has changed, and if the audio file has ended too soon."""
        if self.audio_file and self.audio_file.warning:
            self._notices.say_once(self.audio_file.warning)
        status = self.clock.status
        if status != self._reported_status:
            self._reported_status = status
            self._notices.say(f"{status}.")

    def _measure_file(self, now: float) -> float:
        """Find the audio file's length. That takes seconds for a long mix, so it has a thread of its own."""
        self.song.get_length()
        return now + IDLE_INTERVAL

    def _make_clock(self) -> ShowClock:
        settings = self._settings
        now = self._timer.now
        if settings.sync == "link":
            from ..clock.link import LinkClock
            from ..clock.link_session import LinkSession

            session = LinkSession(settings.bpm, settings.beats_per_bar, settings.start_stop, now)
            self._exit_stack.callback(session.close)
            clock = LinkClock(session, settings.bpm, now(), settings.beats_per_bar, settings.start_stop)
            self.steps["link"] = clock.step
            return clock
        if settings.sync == "audio":
            from ..audio.audio_clock import AudioClock

            return AudioClock(settings.bpm, now())
        if settings.clock:
            return MidiClock(settings.bpm)
        return InternalClock(settings.bpm, now())

    def _make_audio_source(self, audio: PathLike) -> AudioSource:
        from ..audio.file import is_audio_file
        from ..audio.file_source import FileSource
        from ..audio.live_source import LiveSource
        from ..audio.speaker import Speaker

        audio_source: AudioSource
        if is_audio_file(audio):
            audio_source = FileSource(audio, self.clock, self.song, self._settings.latency)
            self._exit_stack.callback(audio_source.close)
            self.audio_file = audio_source.file
            self.song.measure_file = audio_source.file.estimate_seconds
            self.steps["length"] = self._measure_file
            speaker = Speaker(audio_source, self._timer.now, self._notices)
            self.steps["speaker"] = speaker.step
            self._exit_stack.callback(speaker.close)
        else:
            audio_source = LiveSource(str(audio), self.clock, self._timer.now, self._notices)
            self._exit_stack.callback(audio_source.close)
        self.steps["audio"] = audio_source.step
        return audio_source
