"""A show's tempo, transport, brightness and blackout, as the prompt, the previews and sketches work them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from ..clock.base import ShowClock
from ..devices.controls import Controls
from ..util import validate
from .params.params import Params

T = TypeVar("T")
COUNT_IN = 0.02  # from a start to beat 0: time to draw that frame, and for followers to hear Start
OVERRIDE_WINDOW = 0.1  # seconds within which a sketch's setting takes back the player's


@dataclass
class ShowState:
    """What all the sketches of a show share, whichever controller draws them."""

    clock: ShowClock
    now: Callable[[], float]
    beats_per_bar: float
    controls: Controls
    params: Params
    has_midi_out: bool = False
    brightness: float = 1.0
    blackout: bool = False
    manual_set_times: dict[str, float] = field(default_factory=dict)  # when each of those two last was


class ShowChange(NamedTuple):
    """Something that a sketch does to the outside."""

    subject: str  # what it changes
    do: Callable[[], None]
    result: Any = None  # what the subject will then read as, if that is known


class ShowControls:
    """`f.show`: the show's `bpm`, `beat`, `tap()`, `downbeat()`, `transport`, `brightness` and `blackout`.

    What a sketch does to it happens when its frame is whole, and once, however many controllers draw it.
    """

    __slots__ = ("_effects", "_show_state")

    def __init__(self, show_state: ShowState, deferred: list[ShowChange] | None = None) -> None:
        """Apply changes immediately, or append them to `later` if it is given."""
        self._show_state, self._effects = show_state, EffectQueue(deferred)

    @property
    def bpm(self) -> float:
        """The tempo. Setting it does not move the position."""
        return self._effects.read("tempo", self._show_state.clock.bpm)

    @bpm.setter
    def bpm(self, bpm: float) -> None:
        show_state, bpm = self._show_state, validate.tempo(bpm)
        self._effects.do("tempo", lambda: show_state.clock.set_bpm(bpm, show_state.now()), bpm)

    @property
    def beat(self) -> float:
        """The song position now, in beats from 0."""
        return self._show_state.clock.beat_at(self._show_state.now())

    @property
    def transport(self) -> Transport:
        """The show's own clock: `start()`, `stop()`, `resume()`, `seek(beat)` and `running`."""
        return Transport(self._show_state, self._effects)

    def tap(self) -> None:
        """Tap the tempo. From the second tap on, it is the mean of the latest taps; the position does not jump."""
        show_state = self._show_state
        self._effects.do("tempo", lambda: show_state.clock.tap(show_state.now()))

    def downbeat(self) -> None:
        """Say that this is the one: the position jumps to the start of the nearest bar."""
        show_state = self._show_state
        self._effects.do("transport", lambda: show_state.clock.downbeat(show_state.now(), show_state.beats_per_bar))

    @property
    def brightness(self) -> float:
        """Scales every LED, 0..1."""
        return self._effects.read("brightness", self._show_state.brightness)

    @brightness.setter
    def brightness(self, brightness: float) -> None:
        self._set_output("brightness", validate.number("brightness", brightness, 0, 1))

    @property
    def blackout(self) -> bool:
        """While it is true the LEDs and the screen are dark, and all else runs on."""
        return self._effects.read("blackout", self._show_state.blackout)

    @blackout.setter
    def blackout(self, blackout: bool) -> None:
        self._set_output("blackout", validate.boolean("blackout", blackout))

    def _set_output(self, name: str, value: object) -> None:
        show_state, is_manual = self._show_state, self._effects.deferred is None

        def change() -> None:
            before, now = getattr(show_state, name), show_state.now()
            setattr(show_state, name, value)
            if is_manual:
                show_state.manual_set_times[name] = now
            elif before != value and now < show_state.manual_set_times.get(name, -math.inf) + OVERRIDE_WINDOW:
                raise ValueError(f"it sets the {name} itself, and so takes back what the desk or the prompt sets")

        self._effects.do(name, change, value)


class Transport:
    """`show.transport`: the show's own clock. With `clock_out`, followers are told of each change."""

    def __init__(self, show_state: ShowState, effects: EffectQueue) -> None:
        self._clock, self._now, self._effects = show_state.clock, show_state.now, effects

    @property
    def running(self) -> bool:
        """Whether the position is moving, on the show's own clock or on the one that it follows."""
        return self._effects.read("transport", self._clock.running)

    def start(self) -> None:
        """Play from beat 0, whether it was stopped or not."""
        self._effects.do("transport", lambda: self._clock.seek(0, self._now() + COUNT_IN, running=True), True)

    def stop(self) -> None:
        """Hold the position. Sketches are still drawn, and `f.t` runs on."""
        self._effects.do("transport", lambda: self._clock.set_running(False, self._now()), False)

    def resume(self) -> None:
        """Play on from where it stopped."""
        self._effects.do("transport", lambda: self._clock.set_running(True, self._now()), True)

    def seek(self, beat: float) -> None:
        """Jump to a position, in beats from 0. A stopped transport stays stopped."""
        beat = validate.number("beat", beat, 0, 1e7)
        self._effects.do("transport", lambda: self._clock.seek(beat, self._now() + COUNT_IN))


class EffectQueue(NamedTuple):
    deferred: list[ShowChange] | None

    def do(self, subject: str, change: Callable[[], None], result: object = None) -> None:
        if self.deferred is None:
            change()
        else:
            self.deferred.append(ShowChange(subject, change, result))

    def read(self, subject: str, value: T) -> T:
        """A sketch reads what it has just set, as if that had happened."""
        results = (change.result for change in reversed(self.deferred or ()) if change.subject == subject)
        return next((result for result in results if result is not None), value)
