"""An Ableton Link session, through its Python binding. It is polled, as the binding's callbacks can hang a process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..util import extras
from .link import SessionState

CLOCK_READINGS = 3  # How often Link's clock is read between two readings of ours. The quickest attempt is used.


class LinkSession:
    """A Link session that takes its times in the show's seconds. It sends nothing to the network until it joins."""

    def __init__(self, bpm: float, quantum: float, shares_transport: bool, now: Callable[[], float]) -> None:
        binding = extras.load("link", "link")
        if not hasattr(binding, "Link"):
            raise ValueError("a file or folder of yours that is called link hides Link's library: rename it")
        self._link = binding.Link(bpm)
        self._link.startStopSyncEnabled = shares_transport
        self._clock = self._link.clock()
        self._quantum = quantum  # Link's word for the length of a bar, in beats.
        self._now = now

    def join(self) -> None:
        self._link.enabled = True

    def close(self) -> None:
        self._link.enabled = False

    def read(self, seconds: float) -> SessionState:
        state = self._link.captureAppSessionState()
        started_at = state.beatAtTime(state.timeForIsPlaying(), self._quantum) if state.isPlaying() else None
        beat = state.beatAtTime(self._to_link_time(seconds), self._quantum)
        return SessionState(beat, round(state.tempo(), 3), started_at, self._link.numPeers())

    def set_bpm(self, bpm: float, seconds: float) -> None:
        with self._edit_state() as state:
            state.setTempo(bpm, self._to_link_time(seconds))

    def set_playing(self, is_playing: bool, seconds: float) -> None:
        with self._edit_state() as state:
            state.setIsPlaying(is_playing, self._to_link_time(seconds))

    def request_beat(self, beat: float, seconds: float) -> None:
        with self._edit_state() as state:
            state.requestBeatAtTime(beat, self._to_link_time(seconds), self._quantum)

    @contextmanager
    def _edit_state(self) -> Iterator[Any]:
        state = self._link.captureAppSessionState()
        yield state
        self._link.commitAppSessionState(state)

    def _to_link_time(self, seconds: float) -> int:
        """Convert a time to Link's microseconds. The two clocks drift apart, so they are compared every time."""
        readings = [(self._now(), self._clock.micros(), self._now()) for _ in range(CLOCK_READINGS)]
        before, link_now, after = min(readings, key=lambda reading: reading[2] - reading[0])
        now = (before + after) / 2
        return max(int(link_now + round((seconds - now) * 1e6)), 0)
