"""`Frame`, the argument that every sketch is called with, and the data behind it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..art.arrays import SCREEN_SHAPE, Doubles, Floats, get_same_slice, make_read_only
from ..art.colors import Color, fit_to_canvas
from ..art.rhythm import Rhythm
from ..audio.reading import Audio
from ..devices.controls import Cell
from ..devices.events import Event
from ..devices.surface import SIDE_NAMES, Surface
from ..midi.messages import RawMessage
from ..midi.stream import parse_messages
from ..util import validate
from ..util.wording import format_list, suggest
from .context import FrameContext
from .midi_requests import MidiRequest, make_control_change, make_note_request
from .params.declaration import Declaration, label_choices
from .params.params import ParamCaller
from .show_controls import ShowChange, ShowControls
from .state import State
from .triggers import Trigger, check_trigger

T = TypeVar("T")
Sketch = Callable[["Frame"], object]


class FrameOwner(ParamCaller, Protocol):
    """What a frame needs from the runner that draws with it."""

    def is_due(self, beats: float) -> bool:
        """Return whether `f.every(beats)` is true in this frame."""

    def record_pressed_call(self) -> None:
        """Record that the sketch calls `f.pressed`, which cannot count two presses in one frame."""

    def advise(self, advice: str) -> None:
        """Show the user a notice about this part, once."""


class FrameData:
    """The arrays and values behind a `Frame`. The runner fills them in, and reads the result from here."""

    context: FrameContext

    def __init__(self, owner: FrameOwner, surface: Surface, x: Doubles, state: State) -> None:
        self.owner = owner
        self.surface = surface
        self.x = x
        self.state = state
        self.leds: Floats = np.zeros((len(surface.leds), 3), np.float32)
        self.grid = self.leds[: surface.rows * surface.cols].reshape(surface.rows, surface.cols, 3)
        self.screen: Floats | None = None  # It is made when the sketch first touches it.
        self.last = make_read_only(self.leds.copy())
        self.last_screen: Floats | None = None
        self.smoothed: dict[str, Doubles] = {}  # The latest results of `f.smooth`, by name.
        # These effects are applied only if the frame is drawn without an error.
        self.show_changes: list[ShowChange] = []
        self.midi_requests: list[MidiRequest] = []


class Frame:
    """The one argument of a sketch: the lights to draw on, the time, and the controls.

        def main(f):
            f.leds = hsv(f.x + f.bar)
            f["play"] = "red"

    Draw on `f.leds`, `f.grid` and `f.screen`, or on one side LED by its name. Values outside 0..1 are clipped.
    Each call starts from black, so keep anything that must last from one frame to the next in `f.state`.
    """

    # With slots, a typo such as `f.led = ...` is an error and not a dark controller.
    __slots__ = ("_data",)

    def __init__(self, data: FrameData) -> None:
        self._data = data

    @property
    def leds(self) -> Floats:
        """The colour of every LED, as an `(n, 3)` array of RGB in 0..1. It is black at the start of each call.

            f.leds[:] = hsv(f.x)
            f.leds = "red"

        `f.leds[:] = ...` is plain numpy. `f.leds = ...` copies into the same array, and also takes a colour's name, or
        one grey level for each LED.
        """
        return self._data.leds

    @leds.setter
    def leds(self, value: Color) -> None:
        self._data.leds[:] = fit_to_canvas(self._data.leds, value)

    @property
    def grid(self) -> Floats:
        """The LEDs of the grid, as a `(rows, cols, 3)` view of the start of `f.leds`. Row 0 is the top.

            f.grid[-1, 0] = (1, 0, 0)  # The bottom left LED is red.

        `f.grid = ...` also takes a colour's name, or one grey level for each LED.
        """
        return self._data.grid

    @grid.setter
    def grid(self, value: Color) -> None:
        self._data.grid[:] = fit_to_canvas(self._data.grid, value)

    @property
    def screen(self) -> Floats:
        """The pixels of the screen, as a `(64, 128)` array in 0..1. Greys are dithered.

            draw.text(f.screen, "Hello")

        A sketch that never touches `f.screen` leaves the device's own display alone.
        """
        if self._data.screen is None:
            self._data.screen = np.zeros(SCREEN_SHAPE, np.float32)
        return self._data.screen

    @screen.setter
    def screen(self, value: Color) -> None:
        self.screen[:] = fit_to_canvas(self.screen, value)

    def __getitem__(self, name: str) -> Floats:
        """Return the colour of a side LED, by name. If only other models have that LED, drawing on it does nothing."""
        if name in self._data.surface.names:
            led: Floats = self._data.leds[self._data.surface.names[name]]
            return led
        if name in SIDE_NAMES:
            return np.zeros(3, np.float32)
        names = format_list(self._data.surface.names) or "none"
        raise KeyError(f"no LED is called {name!r}{suggest(name, SIDE_NAMES)}; the names here are {names}")

    def __setitem__(self, name: str, value: Color) -> None:
        led = self[name]
        led[:] = fit_to_canvas(led, value)

    @property
    def rows(self) -> int:
        """The number of rows that `f.grid` has on this controller."""
        return self._data.surface.rows

    @property
    def cols(self) -> int:
        """The number of columns that `f.grid` has on this controller."""
        return self._data.surface.cols

    @property
    def x(self) -> Doubles:
        """The horizontal position of each LED in `f.leds`, as an `(n,)` array.

            f.leds = hsv(f.x)

        It is 0 at the grid's left edge and 1 at its right edge. Side buttons may lie outside that range.
        """
        return self._data.x

    @property
    def y(self) -> Doubles:
        """The vertical position of each LED in `f.leds`, as an `(n,)` array.

            f.leds = gradient("fire", f.y)

        It is 0 at the grid's top edge and 1 at its bottom edge. Side buttons may lie outside that range.
        """
        return self._data.surface.y

    @property
    def beat(self) -> float:
        """The song position in beats, from 0, at the moment when this frame will be seen.

            f.leds = pulse(f.beat)

        Inside `sequence`, `launch` and `scenes`, it counts from the sketch's own start.
        """
        return self._data.context.beat

    @property
    def phase(self) -> float:
        """The fraction of the current beat that has passed, from 0 up to 1. It equals `f.beat % 1`."""
        return self._data.context.beat % 1

    @property
    def bar(self) -> float:
        """The song position in bars, from 0. For example, 1.5 is the middle of the second bar."""
        return self._data.context.beat / self._data.context.beats_per_bar

    @property
    def bpm(self) -> float:
        """The tempo, in beats per minute. To change it, set `f.show.bpm`."""
        return self._data.context.bpm

    @property
    def t(self) -> float:
        """The time since the show began, in seconds. It keeps running while the transport is stopped."""
        return self._data.context.t

    @property
    def dt(self) -> float:
        """The time since the last frame, in seconds.

        It is never 0, but it is nearly 0 in the extra frame that is drawn for a press.
        """
        return self._data.context.dt

    @property
    def progress(self) -> float:
        """How far the current section, cue or launch has got, from 0 at its start to 1 at its end.

            f.leds = 1 - f.progress  # Fade out.

        It is 0 where there is no known length: outside those, in a launch that is held or toggled, and in the last cue
        of a show with no audio file.
        """
        return self._data.context.progress

    @property
    def trigger(self) -> Any:
        """The `Event` that launched this sketch, or None if it was not started by `launch`.

            f.leds = pulse(f.beat - np.hypot(f.x - f.trigger.x, f.y - f.trigger.y)) * f.trigger.value

        For a pad it has the `row` and the `col`, the position as `x` and `y`, and the velocity as `value`.
        """
        return self._data.context.trigger

    def every(self, beats: float) -> bool:
        """Return True in the one frame that reaches each multiple of `beats`.

            if f.every(4):
                f.leds = "white"

        This works even when frames are skipped.
        """
        return self._data.owner.is_due(validate.positive("beats", beats))

    @property
    def last(self) -> Floats:
        """What this sketch drew on `f.leds` in the last frame.

            f.leds = f.last * f.decay(0.2)  # Leave a fading trail.

        The array is read-only. For the grid or the screen, use `f.previous`.
        """
        return self._data.last

    def previous(self, canvas: Floats) -> Floats:
        """Return what this sketch drew on `canvas` in the last frame.

            f.screen[:] = blur(f.previous(f.screen))

        `canvas` is `f.grid`, `f.screen`, `f.leds` or a slice of one of them. It cannot be a copy.
        """
        data = self._data
        for current, last in ((data.leds, data.last), (data.screen, data.last_screen)):
            if current is not None and (canvas is current or getattr(canvas, "base", None) is current):
                return np.zeros_like(canvas) if last is None else get_same_slice(last, current, canvas)
        raise ValueError("f.previous takes f.grid, f.screen, f.leds or a slice of one, and not a copy")

    def decay(self, seconds: float) -> float:
        """Return the factor to multiply a value by in this frame, so that it halves every `seconds`.

            f.leds = f.last * f.decay(0.5)

        Unlike a fixed factor, it fades at the same speed at any frame rate.
        """
        seconds = validate.number("decay's seconds", seconds, 0)
        return math.exp2(-self.dt / seconds) if seconds else 0.0

    def smooth(self, name: str, value: ArrayLike, seconds: float = 0.1) -> Any:
        """Return a smoothed version of a number or an array that changes in jumps.

            f.leds = f.smooth("level", f.faders[0], 0.3)

        Call it in every frame. The result gets half way to `value` in `seconds`. `name` tells apart the values that
        one sketch smooths.
        """
        smoothed = self._data.smoothed
        target = np.array(value, float)
        before = smoothed.get(name, target)
        gap = np.nan_to_num(before - target) if before.shape == target.shape else 0
        smoothed[name] = np.asarray(target + gap * self.decay(seconds))
        return smoothed[name].copy()[()]  # `[()]` turns a 0-dimensional array into a number.

    @property
    def state(self) -> State:
        """The sketch's own variables, which last from frame to frame and are kept when its code is swapped.

            f.state.setdefault("count", 0)
            f.state.count += 1

        `get`, `in` and `[name]` work as they do on a dict.
        """
        return self._data.state

    @property
    def show(self) -> ShowControls:
        """The show's tempo, transport, scenes, brightness and blackout, to read or to change.

            if f.pressed("mute"):
                f.show.blackout = not f.show.blackout

        A change happens once, however many controllers draw the sketch, and only if the frame does not fail.
        """
        context = self._data.context
        return ShowControls(context.show, self._data.show_changes, context.instant.seconds)

    @property
    def model(self) -> str:
        """The id of the controller that is being drawn, such as "lcxl3". On a wall it is the first one's."""
        return self._data.context.model

    @property
    def audio(self) -> Audio:
        """The analysis of the show's audio input.

            draw.bars(f.grid, f.audio.bands[::2])

        It has `level`, `bass`, `mid`, `treble` and 16 `bands` in 0..1, and also `wave` and `onset`. They are all 0 if
        the show has no audio.
        """
        return Audio(self._data.context.audio)

    @property
    def knobs(self) -> Doubles:
        """The positions of the knobs, as a `(3, 8)` array in 0..1 on every model.

            f.leds = hsv(f.knobs[0, 0])

        A knob reads 0.5 until it is moved.
        """
        return self._data.context.show.controls.knobs

    @property
    def faders(self) -> Doubles:
        """The positions of the faders, as an `(8,)` array in 0..1 on every model.

            draw.bars(f.grid, f.faders)

        A fader reads 1 until it is moved.
        """
        return self._data.context.show.controls.faders

    @property
    def held(self) -> NDArray[np.bool_]:
        """The grid buttons that are down, as a `(rows, cols)` array of booleans.

            f.grid[f.held] = (1, 1, 1)

        A button that is pressed and released between two frames counts as held for one frame.
        """
        return self._data.context.held

    @property
    def events(self) -> tuple[Event, ...]:
        """The presses, releases, turns, touches and incoming MIDI since the last frame.

            for event in f.events:
                print(event.kind, event.name, event.value)

        See `Event` for the fields of each one.
        """
        return self._data.context.events

    def pressed(self, trigger: Trigger) -> bool:
        """Return True in the frame in which a pad, a side button or an incoming note went down.

            if f.pressed((-1, 0)) or f.pressed("play") or f.pressed(36):
                f.leds = "white"

        `trigger` is a pad's `(row, col)`, with -1 for the last, or "pad" for any pad, or a side button's name, or a
        note's number. Pads that go down together come in one frame, so count those with `f.events`.
        """
        trigger = check_trigger(trigger)
        self._data.owner.record_pressed_call()
        return any(event.is_down and trigger in event.names for event in self._data.context.trigger_events)

    @overload
    def param(
        self,
        name: str,
        low: float = 0,
        high: float = 1,
        default: float | None = None,
        knob: int | Cell | None = None,
        *,
        fader: int | None = None,
        step: float | None = None,
        log: bool = False,
        popup: bool = True,
    ) -> float: ...

    @overload
    def param(
        self,
        name: str,
        *,
        default: T | None = None,
        knob: int | Cell | None = None,
        fader: int | None = None,
        choices: Iterable[T],
        popup: bool = True,
    ) -> T: ...

    def param(
        self,
        name: str,
        low: float = 0,
        high: float = 1,
        default: Any = None,
        knob: int | Cell | None = None,
        *,
        fader: int | None = None,
        choices: Iterable[Any] | None = None,
        step: float | None = None,
        log: bool = False,
        popup: bool = True,
    ) -> Any:
        """Return the value of a named parameter, which has a knob or a fader, and a slider in the previews.

            level = f.param("level", 0, 1, default=0.8, fader=7)
            wave = f.param("wave", choices=[sine, saw])
            f.leds = level * wave(f.beat)

        The value goes from `low` to `high`, or is one of up to 128 `choices`. It starts at `default`. Without one, it
        starts where its knob is, or at the first choice. It is on the given `knob` (0-23, or `(row, col)`) or `fader`
        (0-7), or else on the first free knob. The same `name` is the same parameter in every layer and scene.

        With `step`, the value is `low` plus a whole number of steps. It is an `int` if both of those are. `log=True`
        gives each doubling the same turn of the knob, as suits a speed or a frequency. The XL 3's screen shows the name
        and the value while the knob turns, unless `popup` is False.
        """
        context = self._data.context
        labels = None
        if choices is not None:
            choices, labels, default = label_choices(choices, default)
        if isinstance(knob, list):
            knob = tuple(knob)  # A declaration must be hashable.
        declaration = Declaration(low, high, default, knob, fader, labels, step, log, popup)
        value = context.show.params.request(str(name), declaration, self._data.owner, context.show_t, context.is_fading)
        if choices is None or labels is None:
            return value
        return choices[labels.index(value)]

    def note(
        self,
        number: float | Iterable[float],
        velocity: float = 1,
        *,
        beats: float = 0.25,
        channel: int = 1,
        when: Rhythm | float | None = None,
    ) -> None:
        """Play a note or a chord on the show's `midi_out`.

            f.note(36, channel=10, when=steps("x... x.x."))
            if f.pressed((-1, 0)):
                f.note([60, 63, 67], 0.7, beats=2)

        `number` is 0-127, or a list of such numbers. `velocity` is 0..1, and 0 ends the note. The note lasts for
        `beats`, up to 1,024. `channel` is 1-16.

        `when` is a rhythm, or a number of beats between hits. With it, call `f.note` in every frame, and each hit
        sounds at its exact time. Without it, every call plays the note, so put the call under an `if`.
        """
        self._data.midi_requests.append(make_note_request(number, velocity, beats, channel, when))

    def cc(self, number: int, value: float, *, channel: int = 1) -> None:
        """Send a MIDI control change on the show's `midi_out`.

            f.cc(74, sine(f.bar / 4))

        `number` is 0-127, `value` is 0..1 and `channel` is 1-16. A message is sent only when the 7-bit value changes,
        so you can call this in every frame.
        """
        self._data.midi_requests.append(make_control_change(number, value, channel))

    def send(self, message: Any) -> None:
        """Send any other MIDI message on the show's `midi_out`, such as a program change or a pitch bend.

            if f.every(16):
                f.send([0xC0, int(f.bar / 4) % 8])

        `message` is a mido message, bytes, a list of numbers or hex text, and may hold several messages. It leaves at
        the frame's musical time, in order with the frame's notes and CCs. Unlike `f.cc`, every call sends.
        """
        # With running status, a program change that is padded to three bytes would be followed by one for program 0.
        self._data.midi_requests += map(RawMessage, parse_messages(message, allows_running_status=False))


def get_owner(frame: Frame) -> Any:
    """Return the runner behind a frame. This is not a member of `Frame`, because all of those are public."""
    return frame._data.owner  # noqa: SLF001
