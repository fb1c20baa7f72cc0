"""Routing the player's input: to the show's knobs and faders, to the sketches, and back to the encoders."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from ..connections.connection import Connection
from ..devices.controls import ControlId, describe_control
from ..devices.events import Event
from ..frame.show_controls import ShowState
from ..runtime.notices import Notices
from .device_slot import DeviceSlot
from .inputs import FrameInput, InputEvent
from .renderer import MAX_EVENTS, Renderer

# The most input frames in one step. The last one takes all that is left, so that a flood cannot pile up.
MAX_INPUT_FRAMES = 16


class Router:
    """Reads every controller. Turns go to each canvas's next frame, and presses are gathered into input frames."""

    def __init__(
        self, renderers: Sequence[Renderer], show_state: ShowState, notices: Notices, midi_interval: float
    ) -> None:
        """Give incoming MIDI at most one input frame every `midi_interval` seconds, as a DAW may send a flood."""
        # The press of each button that is down. Other threads read this, so each change puts a new tuple in place.
        self.down: tuple[InputEvent, ...] = ()
        self._renderers = renderers
        self._show_state = show_state
        self._controls = show_state.controls
        self._notices = notices
        self._midi_interval = midi_interval
        self._inputs: deque[InputEvent] = deque(maxlen=MAX_EVENTS)
        self._serial_numbers = count(1)
        self._polled_at = show_state.now()
        self._next_midi_at = -math.inf
        self._clashes: set[tuple[ControlId, tuple[str, ...]]] = set()  # As they were at the last check.
        self._reported_clashes: set[object] = set()

    def route(self, midi_events: Iterable[tuple[Event, float]], now: float) -> None:
        """Read every controller. `midi_events` come from the other ports, each with its time."""
        for event, seconds in midi_events:
            self._enqueue(event, None, seconds, now)
        for renderer in self._renderers:
            for slot, connection in zip(renderer.canvas.slots, renderer.connections, strict=True):
                connection.poll(now)
                if connection.driver.is_paused:
                    self.release_buttons(slot.device_index)
                while connection.events:
                    event, seconds, from_panel = connection.events.popleft()
                    if event.kind == "turn":
                        event = self._apply_turn(event, connection, from_panel)
                    self._enqueue(event, slot, seconds, now)
        while self._controls.moved_by_code:
            self._update_devices(self._controls.moved_by_code.popleft(), None)
        self._polled_at = now

    @property
    def next_input_at(self) -> float:
        """The time at which `take_inputs` should next be called. A controller's buttons never wait."""
        if not self._inputs:
            return math.inf
        return -math.inf if any(each.slot for each in self._inputs) else self._next_midi_at

    def take_inputs(self, now: float) -> Iterator[FrameInput]:
        """Yield the waiting inputs in frames. A frame is from one controller, and has no button pressed twice."""
        self._next_midi_at = now + self._midi_interval
        for frames_left in reversed(range(MAX_INPUT_FRAMES)):
            inputs: list[InputEvent] = []
            pressed = set()
            while self._inputs:
                each = self._inputs[0]
                is_pressed_again = each.is_down and each.control in pressed
                if inputs and frames_left > 0 and (each.slot is not inputs[0].slot or is_pressed_again):
                    break
                self._inputs.popleft()
                if self._track_button(each):
                    inputs.append(each)
                if each.is_down:
                    pressed.add(each.control)
            if not inputs:
                return
            yield FrameInput(tuple(inputs), self.down, {})

    def get_presses(self, device_index: int) -> list[Event]:
        """Return the press of each button that is down on one controller."""
        return [press.event for press in self.down if press.slot and press.slot.device_index == device_index]

    def release_buttons(self, device_index: int) -> None:
        """Release the buttons that are down on a controller, when their own releases will never come."""
        for press in self.get_presses(device_index):
            self.connections[device_index].report(replace(press, kind="release", value=0.0), self._show_state.now())

    def report_clashes(self) -> None:
        """Tell the user, once, about parameters that share a knob or a fader.

        A clash must be there at two checks in a row, because controllers change scenes a moment apart.
        """
        previous = self._clashes
        self._clashes = self._show_state.params.find_clashes()
        for control, names in (previous & self._clashes) - self._reported_clashes:
            self._reported_clashes.add((control, names))
            listed = " and ".join(map(repr, names))
            self._notices.say(f"{listed} share {describe_control(control)}, and so move together.")

    @property
    def connections(self) -> list[Connection]:
        return [connection for renderer in self._renderers for connection in renderer.connections]

    def _track_button(self, each: InputEvent) -> bool:
        """Update `down`. Return False for the release of a button that is up already, which is not delivered."""
        if each.slot is None:
            return True
        others = tuple(press for press in self.down if press.control != each.control)
        was_down = len(others) < len(self.down)
        self.down = (*others, each) if each.is_down else others
        return each.is_down or was_down

    def _apply_turn(self, event: Event, source: Connection, from_panel: bool) -> Event:
        """Move the show's knob or fader, and have the controller announce the parameters on it. Return the event."""
        control = event.row, event.col or 0
        event = self._controls.apply_turn(event)
        self._update_devices(control, None if from_panel else source)
        if not self._show_state.blackout:
            for param in self._show_state.params.get_params_on(control):
                if param.latest_declaration.has_popup:
                    source.driver.announce(control, param.name, param.text)
                else:
                    source.driver.suppress_pop_up(control)
        return event

    def _enqueue(self, event: Event, slot: DeviceSlot | None, seconds: float, now: float) -> None:
        """Queue a button or a MIDI message for an input frame, and anything else for the next clock frames."""
        if event.kind in ("press", "release") or event.name == "midi":
            seconds = min(max(seconds, self._polled_at), now)  # The driver's time is only an estimate.
            self._inputs.append(InputEvent(event, slot, next(self._serial_numbers), seconds))
        else:
            for renderer in self._renderers:
                renderer.events.append(event)

    def _update_devices(self, control: ControlId, turned_on: Connection | None) -> None:
        """Tell every controller a control's position. `turned_on` is the one on which a hand moved it, if any."""
        row, col = control
        position = self._controls.get_position(control)
        for connection in self.connections:
            with connection.lock:
                if connection.driver.is_closing:
                    continue
                if row is None:
                    connection.driver.set_fader_position(col, position, connection is turned_on)
                else:
                    connection.driver.set_knob_position((row, col), position, connection is turned_on)
