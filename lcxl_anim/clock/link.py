"""An Ableton Link session as a show's clock.

Peers share the tempo and the phase, which is the position within the bar. Each peer counts bars for itself. Each also
has its own transport, unless they share starts and stops.
"""

import math
from typing import NamedTuple, Protocol

from ..util import validate
from .steered import SteeredClock

POLL_INTERVAL = 0.01  # In seconds.
# The seconds to wait before joining. A peer that is left alone starts a new session, and when two sessions are under
# half a second apart, either may win. So a show that started right after another could impose its tempo on everyone.
JOIN_DELAY = 0.7
MIN_BPM = 20
MAX_BPM = 999
TEMPO_TOLERANCE = 0.002  # In BPM. Link keeps whole microseconds per beat, so 130 comes back as 130.00013.
PHASE_TOLERANCE = 0.01  # The seconds by which the session's beat may move without that counting as a jump.
BAR_LINE_TOLERANCE = 0.01  # The beats by which a start may come after the bar line that it is meant for.
MAX_TEMPO_DELAY = 0.25  # The seconds that a peer's change of tempo may take to arrive.


class SessionState(NamedTuple):
    """The session at one moment."""

    beat: float
    bpm: float
    started_at: float | None  # The beat at which the peers started to play, or None while they are stopped.
    peers: int


class Session(Protocol):
    """What the clock needs from a Link session."""

    def read(self, seconds: float) -> SessionState: ...

    def set_bpm(self, bpm: float, seconds: float) -> None: ...

    def set_playing(self, is_playing: bool, seconds: float) -> None: ...

    def request_beat(self, beat: float, seconds: float) -> None:
        """Make `beat` fall on this moment. If there are peers, it falls on the next moment that has its phase."""

    def join(self) -> None: ...


class LinkClock(SteeredClock):
    """A clock that polls a Link session, and keeps to its tempo and phase."""

    def __init__(
        self, session: Session, bpm: float, seconds: float, beats_per_bar: float, shares_transport: bool
    ) -> None:
        super().__init__(_check_tempo(bpm), seconds)
        self.peers = 0
        self._session = session
        self._beats_per_bar = beats_per_bar
        self._shares_transport = shares_transport
        self._beat_offset = 0.0  # This is added to the session's beat to give the show's.
        self._was_playing = False
        self._joins_at = math.inf

    @property
    def status(self) -> str:
        peers = "1 peer" if self.peers == 1 else f"{self.peers} peers"
        if self._shares_transport and not self.running:
            return f"Link: {peers}, waiting for a start"
        return f"Link: {peers}"

    def begin(self, seconds: float) -> None:
        self.seek(0, seconds, running=not self._shares_transport)
        self._joins_at = seconds + JOIN_DELAY

    def step(self, seconds: float) -> float:
        """Read the session and follow it. Return the time of the next step."""
        with self._lock:
            if seconds >= self._joins_at:
                self._joins_at = math.inf
                self._session.join()
            state = self._session.read(seconds)
            self.peers = state.peers
            is_playing = state.started_at is not None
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
            elif self._shares_transport:  # Link carries no song position, so the peers start from the top.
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
        """Move the bar line for this show alone."""
        with self._lock:
            super().downbeat(seconds, beats_per_bar)
            self._beat_offset = self.last_jump.beat - self._session.read(seconds).beat

    def _run_from(self, beat: float, seconds: float) -> None:
        self._session.request_beat(beat - self._beat_offset, seconds)
        self._steer_to(self._session.read(seconds), seconds)

    def _share_transport(self, is_playing: bool, seconds: float) -> None:
        if self._shares_transport:
            self._session.set_playing(is_playing, seconds)
            self._was_playing = is_playing

    def _follow_transport(self, state: SessionState, seconds: float) -> None:
        """Stop with the peers, or start with beat 0 on the first bar line from their start on."""
        self._was_playing = state.started_at is not None
        if state.started_at is None:
            super().set_running(False, seconds)
            return
        first_bar = math.ceil((state.started_at - BAR_LINE_TOLERANCE) / self._beats_per_bar)
        self._beat_offset = -self._beats_per_bar * first_bar
        super().seek(0, seconds, running=True)
        self._steer_to(state, seconds)

    def _follow_beat(self, state: SessionState, seconds: float) -> None:
        """Keep to the session's beat. If that has jumped, go to the nearest position that has its phase.

        Link gives no notice when its beat is moved by joining a session, or by a peer that forces it.
        """
        error = state.beat + self._beat_offset - self._extrapolate(seconds)
        max_error = (PHASE_TOLERANCE * state.bpm + MAX_TEMPO_DELAY * abs(state.bpm - self.bpm)) / 60
        if abs(error) > max_error:
            self._beat_offset -= self._beats_per_bar * round(error / self._beats_per_bar)
            beat = state.beat + self._beat_offset
            if beat > 0 or self.beat_at(seconds) > 0:
                self._realign(max(beat, 0), seconds)
        self._steer_to(state, seconds)

    def _steer_to(self, state: SessionState, seconds: float) -> None:
        self._steer(seconds, state.beat + self._beat_offset, state.bpm)


def _check_tempo(bpm: float) -> float:
    return validate.number("Link's tempo", bpm, MIN_BPM, MAX_BPM)
