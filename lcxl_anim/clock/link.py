"""An Ableton Link session as a show's clock.

Peers share the tempo and the place in the bar. The count of bars is each one's own, and so is the transport, unless
they share starts and stops.
"""

import math
from typing import NamedTuple, Protocol

from ..util import validate
from .steered import SteeredClock

POLL_INTERVAL = 0.01  # seconds
# A peer that is left alone starts a new session, and of two that are under half a second apart either may win. So a
# show that follows another at once could set everyone's tempo, if it did not wait.
BEFORE_JOINING = 0.7  # seconds
MIN_BPM, MAX_BPM = 20, 999  # BPM
TEMPO_TOLERANCE = 0.002  # BPM: Link keeps whole microseconds to the beat, so 130 comes back as 130.00013
PHASE_TOLERANCE = 0.01  # seconds by which the session may move, and that not be a jump
BAR_LINE_TOLERANCE = 0.01  # beats by which a start may follow the bar line that it is meant for
MAX_TEMPO_DELAY = 0.25  # seconds that a change of tempo may take to arrive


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

    def request_beat(self, beat: float, seconds: float) -> None:
        """Have `beat` fall on this moment; or, with peers, on the next one that has its place in the bar."""

    def join(self) -> None: ...


class LinkClock(SteeredClock):
    def __init__(
        self, session: Session, bpm: float, seconds: float, beats_per_bar: float, shares_transport: bool
    ) -> None:
        super().__init__(_check_tempo(bpm), seconds)
        self._session, self._beats_per_bar, self._shares_transport = session, beats_per_bar, shares_transport
        self._beat_offset = 0.0  # from the session's beats to ours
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
                self._follow_transport(state, seconds)
            elif self.running:
                self._follow_beat(state, seconds)
            else:
                super().set_bpm(state.bpm, seconds)
        return seconds + POLL_INTERVAL

    def set_bpm(self, bpm: float, seconds: float) -> None:
        if abs(_check_tempo(bpm) - self.bpm) > TEMPO_TOLERANCE:
            with self._lock:
                self._session.set_bpm(bpm, seconds)
                self.step(seconds)

    def set_running(self, running: bool, seconds: float) -> None:
        with self._lock:
            if running == self.running:
                return
            if not running:
                super().set_running(False, seconds)
                self._share_transport(False, seconds)
            elif self._shares_transport:  # the others start from the top, as Link carries no position
                self.seek(0, seconds, running=True)
            else:
                self._run_from(self.beat_at(seconds), seconds)

    def seek(self, beat: float, seconds: float, running: bool | None = None) -> None:
        with self._lock:
            super().seek(beat, seconds, running)
            if running:
                self._beat_offset = 0
                self._share_transport(True, seconds)
            if self.running:
                self._run_from(beat, seconds)

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        """It moves the bar line for this show alone."""
        with self._lock:
            super().downbeat(seconds, beats_per_bar)
            self._beat_offset = self.last_jump.beat - self._session.read(seconds).beat

    def _run_from(self, beat: float, seconds: float) -> None:
        self._session.request_beat(beat - self._beat_offset, seconds)
        state = self._session.read(seconds)
        self._steer(seconds, state.beat + self._beat_offset, state.bpm)

    def _share_transport(self, is_playing: bool, seconds: float) -> None:
        if self._shares_transport:
            self._session.set_playing(is_playing, seconds)
            self._was_playing = is_playing

    def _follow_transport(self, state: SessionState, seconds: float) -> None:
        self._was_playing = state.started_at is not None
        if state.started_at is None:
            super().set_running(False, seconds)
            return
        self._beat_offset = -self._beats_per_bar * math.ceil(
            (state.started_at - BAR_LINE_TOLERANCE) / self._beats_per_bar
        )
        super().seek(0, seconds, running=True)
        self._steer(seconds, state.beat + self._beat_offset, state.bpm)

    def _follow_beat(self, state: SessionState, seconds: float) -> None:
        """Link gives no notice when joining a session, or a peer's force, has moved its beat."""
        expected = self._extrapolate(seconds)
        allowed = (PHASE_TOLERANCE * state.bpm + MAX_TEMPO_DELAY * abs(state.bpm - self.bpm)) / 60
        if abs(moved := state.beat + self._beat_offset - expected) > allowed:
            self._beat_offset -= self._beats_per_bar * round(
                moved / self._beats_per_bar
            )  # to the nearest bar that fits
            beat = state.beat + self._beat_offset
            if beat > 0 or self.beat_at(seconds) > 0:
                self._realign(max(beat, 0), seconds)
        self._steer(seconds, state.beat + self._beat_offset, state.bpm)


def _check_tempo(bpm: float) -> float:
    return validate.number("Link's tempo", bpm, MIN_BPM, MAX_BPM)
