"""A fake Link session that runs in virtual time, and behaves as the real one was seen to."""

import math

from lcxl_anim.clock.link import SessionState


class FakeSession:
    """Stands in for `LinkSession`, and lets a test act as the peers."""

    def __init__(self, world, patch):
        self._world = world
        self.peers = 0
        self.is_joined = False
        self.tempos_set = []  # Every tempo that the show has asked for.
        patch.setattr("lcxl_anim.clock.link_session.LinkSession", self._open)

    def _open(self, bpm, quantum, shares_transport, now):
        self.bpm = bpm
        self._quantum = quantum
        self._beat_zero_time = now()
        self._start_time = None
        return self

    def beat(self, seconds=None):
        if seconds is None:
            seconds = self._world.time
        return (seconds - self._beat_zero_time) * self.bpm / 60

    def meet_peer(self, bpm, beat):
        """Join a peer's older session, which is at `beat`."""
        self.peers = 1
        self.bpm = bpm
        self._beat_zero_time = self._world.time - beat * 60 / bpm

    def change_tempo(self, bpm, seconds):
        self._beat_zero_time = seconds - self.beat(seconds) * 60 / bpm
        self.bpm = bpm

    def join(self):
        self.is_joined = True

    def close(self):
        self.is_joined = False

    def read(self, seconds):
        started_at = None if self._start_time is None else self.beat(self._start_time)
        return SessionState(self.beat(seconds), self.bpm, started_at, self.peers)

    def set_bpm(self, bpm, seconds):
        self.tempos_set.append(bpm)
        self.change_tempo(bpm, seconds)

    def set_playing(self, is_playing, seconds=None):
        if seconds is None:
            seconds = self._world.time
        self._start_time = seconds if is_playing else None

    def request_beat(self, beat, seconds):
        shift = beat - self.beat(seconds)
        if self.peers:  # The phase is shared, so the beat can only move by whole bars.
            shift = self._quantum * math.floor(shift / self._quantum)
        self._beat_zero_time -= shift * 60 / self.bpm
