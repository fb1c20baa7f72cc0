"""Ableton Link's session, through its binding. It is polled, as the binding's callbacks can hang the process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..util import extras
from .link import SessionState

CLOCK_READINGS = 3  # at reading Link's time between two readings of ours


class LinkSession:
    """Silent until it joins."""

    def __init__(self, bpm: float, quantum: float, shares_transport: bool, now: Callable[[], float]) -> None:
        if not hasattr(binding := extras.load("link", "link"), "Link"):
            raise ValueError("a file or folder of yours that is called link hides Link's library: rename it")
        self._link, self._quantum, self._now = binding.Link(bpm), quantum, now
        self._link.startStopSyncEnabled = shares_transport
        self._clock = self._link.clock()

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
        yield (state := self._link.captureAppSessionState())
        self._link.commitAppSessionState(state)

    def _to_link_time(self, seconds: float) -> int:
        """Link's time is another than ours, and the two drift."""
        tries = [(self._now(), self._clock.micros(), self._now()) for _ in range(CLOCK_READINGS)]
        before, micros, after = min(tries, key=lambda each: each[2] - each[0])
        return max(int(micros + round((seconds - (before + after) / 2) * 1e6)), 0)
