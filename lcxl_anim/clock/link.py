"""An Ableton Link session as a show's clock.

Peers share the tempo and the place in the bar. The count of bars is each one's own, and so is the transport, unless
they share starts and stops.
"""

import math
from typing import NamedTuple, Protocol

from ..util import validate
from .steered import SteeredClock

POLL = 0.01  # seconds
# A peer that is left alone starts a new session, and of two that are under half a second apart either may win. So a
# show that follows another at once could set everyone's tempo, if it did not wait.
BEFORE_JOINING = 0.7  # seconds
SLOWEST, FASTEST = 20, 999  # BPM
SAME_TEMPO = 0.002  # BPM: Link keeps whole microseconds to the beat, so 130 comes back as 130.00013
SLIP = 0.01  # seconds by which the session may move, and that not be a jump
ON_THE_BAR = 0.01  # beats by which a start may follow the bar line that it is meant for
NEWS = 0.25  # seconds that a change of tempo may take to arrive


class SessionState(NamedTuple):
    """The session at one moment."""

    beat: float
    bpm: float
    started_at: float | None  # in beats, while its peers play
    peers: int


class Session(Protocol):
    def read(self, seconds: float) -> SessionState: ...

    def set_bpm(self, bpm: float, seconds: float) -> None: ...

    def set_playing(self, is_playing: bool, seconds: float) -> None: ...

    def request(self, beat: float, seconds: float) -> None:
        """Have `beat` fall on this moment; or, with peers, on the next one that has its place in the bar."""

    def join(self) -> None: ...


class LinkClock(SteeredClock):
    def __init__(self, session: Session, bpm: float, seconds: float, bar: float, shares_transport: bool) -> None:
        super().__init__(_checked(bpm), seconds)
        self._session, self._bar, self._shares_transport = session, bar, shares_transport
        self._shift = 0.0  # from the session's beats to ours
        self._was_playing, self.peers, self._joins_at = False, 0, math.inf

    @property
    def status(self) -> str:
        is_waiting = self._shares_transport and not self.running
        return f"Link: {self.peers} peer{'s' * (self.peers != 1)}" + ", waiting for a start" * is_waiting

    def begin(self, seconds: float) -> None:
        self.seek(0, seconds, running=not self._shares_transport)
        self._joins_at = seconds + BEFORE_JOINING

    def step(self, seconds: float) -> float:
        with self._lock:
            if seconds >= self._joins_at:
                self._joins_at = math.inf
                self._session.join()
            state = self._session.read(seconds)
            self.peers, is_playing = state.peers, state.started_at is not None
            if self._shares_transport and is_playing != self._was_playing:
                self._follow_the_transport(state, seconds)
            elif self.running:
                self._follow(state, seconds)
            else:
                super().set_bpm(state.bpm, seconds)
        return seconds + POLL

    def set_bpm(self, bpm: float, seconds: float) -> None:
        if abs(_checked(bpm) - self.bpm) > SAME_TEMPO:
            with self._lock:
                self._session.set_bpm(bpm, seconds)
                self.step(seconds)

    def set_running(self, running: bool, seconds: float) -> None:
        with self._lock:
            if running == self.running:
                return
            if not running:
                super().set_running(False, seconds)
                self._tell(False, seconds)
            elif self._shares_transport:  # the others start from the top, as Link carries no position
                self.seek(0, seconds, running=True)
            else:
                self._run_from(self.beat_at(seconds), seconds)

    def seek(self, beat: float, seconds: float, running: bool | None = None) -> None:
        with self._lock:
            super().seek(beat, seconds, running)
            if running:
                self._shift = 0
                self._tell(True, seconds)
            if self.running:
                self._run_from(beat, seconds)

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        """It moves the bar line for this show alone."""
        with self._lock:
            super().downbeat(seconds, beats_per_bar)
            self._shift = self.last_jump.beat - self._session.read(seconds).beat

    def _run_from(self, beat: float, seconds: float) -> None:
        self._session.request(beat - self._shift, seconds)
        state = self._session.read(seconds)
        self._steer(seconds, state.beat + self._shift, state.bpm)

    def _tell(self, is_playing: bool, seconds: float) -> None:
        if self._shares_transport:
            self._session.set_playing(is_playing, seconds)
            self._was_playing = is_playing

    def _follow_the_transport(self, state: SessionState, seconds: float) -> None:
        self._was_playing = state.started_at is not None
        if state.started_at is None:
            super().set_running(False, seconds)
            return
        self._shift = -self._bar * math.ceil((state.started_at - ON_THE_BAR) / self._bar)
        super().seek(0, seconds, running=True)
        self._steer(seconds, state.beat + self._shift, state.bpm)

    def _follow(self, state: SessionState, seconds: float) -> None:
        """Link gives no notice when joining a session, or a peer's force, has moved its beat."""
        expected = self._line_at(seconds)
        allowed = (SLIP * state.bpm + NEWS * abs(state.bpm - self.bpm)) / 60
        if abs(moved := state.beat + self._shift - expected) > allowed:
            self._shift -= self._bar * round(moved / self._bar)  # to the nearest bar that fits
            beat = state.beat + self._shift
            if beat > 0 or self.beat_at(seconds) > 0:
                self._realign(max(beat, 0), seconds)
        self._steer(seconds, state.beat + self._shift, state.bpm)


def _checked(bpm: float) -> float:
    return validate.number("Link's tempo", bpm, SLOWEST, FASTEST)
