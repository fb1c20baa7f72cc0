"""A Link session in virtual time, by the rules that the real one was seen to keep."""

import math

from lcxl_anim.clock.link import SessionState


class FakeSession:
    def __init__(self, world, patch):
        self._world, self.peers, self.is_joined, self.tempos_set = world, 0, False, []
        patch.setattr("lcxl_anim.clock.link_session.LinkSession", self._make)

    def _make(self, bpm, quantum, shares_transport, now):
        self.bpm, self._bar, self._zero, self._started = bpm, quantum, now(), None
        return self

    def beat(self, seconds=None):
        return ((self._world.time if seconds is None else seconds) - self._zero) * self.bpm / 60

    def meet_peer(self, bpm, beat):
        """Join an older session, which is at that beat."""
        self.peers, self.bpm, self._zero = 1, bpm, self._world.time - beat * 60 / bpm

    def change_tempo(self, bpm, seconds=None):
        seconds = self._world.time if seconds is None else seconds
        self._zero, self.bpm = seconds - self.beat(seconds) * 60 / bpm, bpm

    def join(self):
        self.is_joined = True

    def close(self):
        self.is_joined = False

    def read(self, seconds):
        return SessionState(self.beat(seconds), self.bpm, self._started and self.beat(self._started), self.peers)

    def set_bpm(self, bpm, seconds):
        self.tempos_set.append(bpm)
        self.change_tempo(bpm, seconds)

    def set_playing(self, is_playing, seconds=None):
        self._started = (seconds or self._world.time) if is_playing else None

    def request_beat(self, beat, seconds):
        ahead = beat - self.beat(seconds)
        self._zero -= (self._bar * math.floor(ahead / self._bar) if self.peers else ahead) * 60 / self.bpm
