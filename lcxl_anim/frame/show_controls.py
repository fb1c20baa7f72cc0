"""The controls for a show's tempo, transport, brightness and blackout. The prompt, previews and sketches use them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from ..clock.base import ShowClock
from ..clock.song_time import SongTime, check_within_sound
from ..devices.controls import Controls
from ..util import validate
from .params.params import Params
from .scene_requests import SceneRequests
from .triggers import NamedPads

T = TypeVar("T")
START_DELAY = 0.02  # The seconds from a start to beat 0: time to draw that frame, and for followers to receive Start.
OVERRIDE_WINDOW = 0.1  # A sketch gets a notice if it changes a setting within this many seconds of the user setting it.
MAX_SEEK_BEAT = 1e7
SCENE = "scene"  # The subject of a change of scene.


@dataclass
class ShowState:
    """What all the sketches of a show share, whichever controller draws them."""

    clock: ShowClock
    song: SongTime
    now: Callable[[], float]
    beats_per_bar: float
    controls: Controls
    params: Params
    scene_requests: SceneRequests
    has_midi_out: bool = False
    named_pads: NamedPads = field(default_factory=NamedPads)
    brightness: float = 1.0
    blackout: bool = False
    # When `brightness` and `blackout` were last set from the prompt or a preview, by name.
    manual_set_times: dict[str, float] = field(default_factory=dict)


class ShowChange(NamedTuple):
    """A change to the show that a sketch has asked for, and that has not been applied yet."""

    subject: str  # What it changes: "tempo", "transport", "brightness", "blackout" or `SCENE`.
    apply: Callable[[], None]
    result: Any = None  # The value that the subject will then have, or None if that is not known.


class ShowControls:
    """The show as a sketch sees it in `f.show`: its tempo, transport, scenes, brightness and blackout.

        f.show.brightness = f.faders[7]
        if f.pressed("record"):
            f.show.tap()

    It has `bpm`, `beat`, `tap()`, `downbeat()`, `transport`, `scene(name)`, `brightness` and `blackout`. A sketch's
    changes are applied when its frame has been drawn without an error. They happen once, however many controllers draw
    the sketch.
    """

    __slots__ = ("_effects", "_frame_time", "_show_state")

    def __init__(
        self, show_state: ShowState, deferred: list[ShowChange] | None = None, frame_time: float | None = None
    ) -> None:
        """Apply changes immediately, or append them to `deferred` if it is given.

        A sketch gives both `deferred` and `frame_time`, which is the time at which its frame is due.
        """
        self._show_state = show_state
        self._frame_time = frame_time
        self._effects = EffectQueue(deferred)

    @property
    def bpm(self) -> float:
        """The tempo, in beats per minute.

            show.bpm = 132

        Setting it does not move the song position. A show that follows MIDI clock leaves the tempo to its source.
        """
        return self._effects.read("tempo", self._show_state.clock.bpm)

    @bpm.setter
    def bpm(self, bpm: float) -> None:
        show_state = self._show_state
        bpm = validate.tempo(bpm)
        self._effects.submit("tempo", lambda: show_state.clock.set_bpm(bpm, show_state.now()), bpm)

    @property
    def beat(self) -> float:
        """The song position at this moment, in beats from 0.

        To draw, use `f.beat` instead, which is the position at which the frame will be seen.
        """
        return self._show_state.clock.beat_at(self._show_state.now())

    @property
    def transport(self) -> Transport:
        """The transport, which starts, stops and moves the song position.

            show.transport.seek(16)

        It has `start()`, `stop()`, `resume()`, `seek(beat)`, `seek(seconds=...)` and `running`.
        """
        return Transport(self._show_state, self._effects)

    def tap(self) -> None:
        """Tap the tempo. Call this once on each beat.

        From the second tap on, the tempo is the average of the latest taps. The song position does not jump.
        """
        show_state = self._show_state
        self._effects.submit("tempo", lambda: show_state.clock.tap(show_state.now()))

    def downbeat(self) -> None:
        """Make this moment the first beat of a bar. The song position jumps to the start of the nearest bar."""
        show_state = self._show_state
        self._effects.submit("transport", lambda: show_state.clock.downbeat(show_state.now(), show_state.beats_per_bar))

    def scene(self, name: str) -> None:
        """Queue a scene by its name, as a press of its pad would.

            show.scene("drop")

        A scene is called after its function, or after its `name=`. It starts at the next multiple of the `quantize`
        that was given to `scenes`. If it is inside another scene that is not playing, that one is queued as well.
        """
        requests = self._show_state.scene_requests
        name = requests.find_name(name)
        seconds = self._show_state.now() if self._frame_time is None else self._frame_time
        self._effects.submit(SCENE, lambda: requests.add(name, seconds))

    @property
    def brightness(self) -> float:
        """The overall brightness, from 0 to 1, which scales every LED.

            show.brightness = 0.5

        A sketch that sets it in every frame overrides the previews and the prompt.
        """
        return self._effects.read("brightness", self._show_state.brightness)

    @brightness.setter
    def brightness(self, brightness: float) -> None:
        self._set_output("brightness", validate.number("brightness", brightness, 0, 1))

    @property
    def blackout(self) -> bool:
        """Whether the LEDs and the screen are kept dark.

            show.blackout = True

        Everything else keeps running during a blackout, including the sketches, the clock and the notes.
        """
        return self._effects.read("blackout", self._show_state.blackout)

    @blackout.setter
    def blackout(self, blackout: bool) -> None:
        self._set_output("blackout", validate.boolean("blackout", blackout))

    def _set_output(self, name: str, value: object) -> None:
        """Set `brightness` or `blackout`. A sketch that undoes what the user has just set gets a notice."""
        show_state = self._show_state
        is_manual = self._effects.deferred is None

        def change() -> None:
            before = getattr(show_state, name)
            now = show_state.now()
            setattr(show_state, name, value)
            if is_manual:
                show_state.manual_set_times[name] = now
            elif before != value and now < show_state.manual_set_times.get(name, -math.inf) + OVERRIDE_WINDOW:
                # The value has been set all the same. Whoever applies the change turns this error into a notice.
                raise ValueError(f"it sets the {name} itself, which overrides what you set in a preview or the prompt")

        self._effects.submit(name, change, value)


class Transport:
    """A show's transport, `show.transport`, which starts, stops and moves the song position.

        show.transport.stop()
        show.transport.seek(16)
        show.transport.resume()

    With `clock_out`, each change is also sent to the devices that follow the show. A show that follows MIDI clock
    leaves the transport to its source.
    """

    def __init__(self, show_state: ShowState, effects: EffectQueue) -> None:
        self._clock = show_state.clock
        self._song = show_state.song
        self._now = show_state.now
        self._effects = effects

    @property
    def running(self) -> bool:
        """Whether the song position is moving, on the show's own clock or on the one that it follows."""
        return self._effects.read("transport", self._clock.running)

    def start(self) -> None:
        """Play from beat 0, whether the transport was stopped or not."""
        self._effects.submit("transport", lambda: self._clock.seek(0, self._now() + START_DELAY, running=True), True)

    def stop(self) -> None:
        """Stop the song position where it is. Sketches are still drawn, and `f.t` keeps running."""
        self._effects.submit("transport", lambda: self._clock.set_running(False, self._now()), False)

    def resume(self) -> None:
        """Continue playing from the position at which the transport stopped."""
        self._effects.submit("transport", lambda: self._clock.set_running(True, self._now()), True)

    def seek(self, beat: float | None = None, *, seconds: float | str | None = None) -> None:
        """Jump to a song position, or to a time of the song.

            show.transport.seek(16)
            show.transport.seek(seconds="1:23.5")

        `beat` counts from 0, and leaves an audio file playing where it is, unless it is 0. `seconds` is a number or
        text, and moves the audio file together with the lights. A stopped transport stays stopped.
        """
        if (beat is None) == (seconds is None) or isinstance(beat, str):
            raise ValueError("seek takes either a beat, as in seek(16), or a time, as in seek(seconds=90)")
        if seconds is None:
            position = validate.number("beat", beat, 0, MAX_SEEK_BEAT)
            self._effects.submit("transport", lambda: self._clock.seek(position, self._now() + START_DELAY))
        else:
            time = validate.song_time("the time to go to", seconds)
            self._effects.submit("transport", lambda: self._seek_time(time))

    def _seek_time(self, seconds: float) -> None:
        check_within_sound(seconds, self._song.get_length())
        self._song.seek(seconds, self._now() + START_DELAY)


class EffectQueue(NamedTuple):
    """Applies changes to the show immediately, or collects a sketch's changes until its frame has been drawn."""

    deferred: list[ShowChange] | None  # None if changes are applied immediately.

    def submit(self, subject: str, change: Callable[[], None], result: object = None) -> None:
        if self.deferred is None:
            change()
        else:
            self.deferred.append(ShowChange(subject, change, result))

    def read(self, subject: str, value: T) -> T:
        """Return the result of the latest deferred change, so that a sketch reads what it has set, or else `value`."""
        results = (change.result for change in reversed(self.deferred or ()) if change.subject == subject)
        return next((result for result in results if result is not None), value)
