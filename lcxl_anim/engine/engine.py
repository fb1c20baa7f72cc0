"""A show's parts put together. Each of the `step` methods takes the time, and returns when it wants to run again."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

from ..connections.connection import QUICK_POLL, Connection
from ..connections.connector import Connector
from ..devices import catalog
from ..devices.controls import KNOBS, Controls
from ..devices.events import Event
from ..devices.model import Model
from ..frame.params.params import Params
from ..frame.show_controls import COUNT_IN, ShowState
from ..midi.named_port import NamedPort
from ..midi.ports import Claim, Ports
from ..playback.guard import Guard
from ..playback.layers import Layers
from ..playback.services import Services
from ..playback.throttle import Throttle
from ..runtime import notices
from ..runtime.failure import make_failure
from ..runtime.timing import Ticker, Timer
from .canvas import Canvas, make_canvases
from .device_slot import DeviceSlot, make_slots
from .midi_ports import MidiPorts
from .param_store import ParamStore
from .renderer import Renderer
from .router import Router
from .schedule import MIN_GAP, Timeline
from .settings import Settings
from .sources import ClockAndAudio
from .takeover import RunningShow, close_conflicting_shows
from .thru import Thru

SCAN_INTERVAL = 0.4  # seconds between looks at the port list
MAX_SCAN_GAP = 2.0  # seconds with no look, after which the machine has slept or the process was stopped
NO_CONTROLLER = f"No controller found: emulating a {catalog.DEFAULT.name}."


class Engine:
    def __init__(self, settings: Settings, timer: Timer, running: Sequence[RunningShow] = ()) -> None:
        self.settings, self.timer, self.closed = settings, timer, False
        self.controls, self.layers, self.notices = Controls(), Layers(), notices.Notices()
        self._exit_stack = ExitStack()
        self._sources = ClockAndAudio(settings, timer, self.notices, self._exit_stack)
        self.clock, audio_source = self._sources.clock, self._sources.audio_source
        audio_at = audio_source.at if audio_source else None
        self.timeline = Timeline(
            self.clock, settings.fps, settings.latency, settings.beats_per_bar, timer.now(), audio_at
        )
        self.params = Params(self.controls, lambda: min([renderer.drawn_to for renderer in self.renderers]))
        self.show_state = ShowState(
            self.clock, timer.now, settings.beats_per_bar, self.controls, self.params, bool(settings.midi_out)
        )
        self.midi_ports = MidiPorts(timer)
        self._next_frames_at = -math.inf  # when the renderers next have work
        self._thru: Thru | None = None
        self._guard = Guard(replace_thread=lambda: self._tickers[0].start())
        self.slots = make_slots(settings.device_specs)
        self.connections = [self._make_connection(slot) for slot in self.slots]
        self._drawn_slots = list(self.slots)
        self.renderers: list[Renderer] = []
        self.router = Router(
            self.renderers, self.show_state, self.notices, MIN_GAP if settings.midi_out else 1 / settings.fps
        )
        self._port_holders: list[Connector | NamedPort[Any]] = []
        self._tickers: list[Ticker] = []
        self._ports: Ports | None = None
        self._param_store = ParamStore(settings.remember, self.params, self.notices) if settings.remember else None
        try:
            self._open(running)
        except BaseException:
            self._exit_stack.close()
            raise
        self._scanned_at, self._awake_at = timer.now(), timer.wall()
        self.timeline.started_at = timer.now() + COUNT_IN
        self.clock.begin(self.timeline.started_at)
        self.notices.flush()

    @property
    def steps(self) -> dict[str, Callable[[float], float]]:
        """Each has a thread of its own, so that a slow sketch cannot shake the clock, nor a slow disk the frames."""
        steps = {"frames": self.step_frames, "guard": self._guard.watch, "ports": self.step_ports}
        optional = {
            "clock": self.midi_ports.clock_out,
            "notes": self._thru or self.midi_ports.midi_out,
            "remember": self._param_store,
        }
        return steps | self._sources.steps | {name: part.step for name, part in optional.items() if part}

    def start(self) -> None:
        """Run in real time."""
        self._tickers += [Ticker(name, step, self._report_internal_error) for name, step in self.steps.items()]

    def close(self) -> None:
        self.closed = True
        with self._exit_stack:
            for ticker in self._tickers:  # frames first: the guard may have to break a sketch for it
                ticker.stop()
        self.notices.held = False
        self.notices.flush()

    @property
    def claims(self) -> set[Claim]:
        return {claim for holder in self._port_holders for claim in holder.claims}

    def step_frames(self, now: float) -> float:
        midi_ports = self.midi_ports
        if midi_ports.clock_in and now < self._next_frames_at and not midi_ports.clock_in.has_unread():
            return min(
                self._next_frames_at, now + QUICK_POLL
            )  # a Start may come at any time, so most looks find nothing
        slots = list(self.slots)  # The ports thread may change them at any time.
        has_new_model = slots != self._drawn_slots
        if has_new_model:
            self._release_old_models(slots)
        self.router.route(midi_ports.poll(now) if midi_ports.inputs else (), now)
        notices.drawing.notices = self.notices
        try:
            if self.router.next_input_at <= now:
                self._draw_input_frames(now)
            if has_new_model:
                self._change_models(slots)
            wake = self.router.next_input_at
            for renderer in self.renderers:
                wake = min(wake, renderer.step(self.timer.now()))
                self._send_due_notes()
        finally:
            notices.drawing.notices = None
        self._next_frames_at = -math.inf if midi_ports.midi_out else wake  # with notes, a pad cannot wait either
        return min(wake, now + QUICK_POLL) if midi_ports.clock_in or midi_ports.midi_out else wake

    def step_ports(self, now: float) -> float:
        if now >= self._scanned_at + 0.9 * SCAN_INTERVAL:  # on every second step, even one that comes a little early
            self._scanned_at = now
            self._reconnect()
        self.router.report_clashes()
        self._sources.report_changes()
        self.notices.flush(SCAN_INTERVAL / 2)
        return now + SCAN_INTERVAL / 2

    def _draw_input_frames(self, now: float) -> None:
        for frame_input in self.router.take_inputs(now):
            # The answer to a press is taken from the first canvas that gives one, so the pressed one is drawn first.
            slot = frame_input.inputs[0].slot
            for renderer in sorted(self.renderers, key=lambda renderer: slot not in renderer.canvas.slots):
                renderer.draw_input_frame(frame_input)
                self._send_due_notes()

    def _send_due_notes(self) -> None:
        """Send what was played by hand, which must not wait for the other thread."""
        if self.midi_ports.midi_out:
            self.midi_ports.midi_out.step(self.timer.now())

    def _release_old_models(self, slots: list[DeviceSlot]) -> None:
        """Release the buttons of controllers that have been replaced, while their own grids are still drawn."""
        for renderer in self.renderers:
            for slot in renderer.canvas.slots:
                if slot not in slots:
                    self.router.release_buttons(slot.device_index)

    def _change_models(self, slots: list[DeviceSlot]) -> None:
        self._drawn_slots = slots
        for renderer, canvas in zip(self.renderers, self._make_canvases(slots), strict=True):
            if list(canvas.slots) != list(renderer.canvas.slots):
                renderer.change_model(canvas, self._get_connections(canvas))

    def _reconnect(self) -> None:
        if self._ports and self.timer.wall() > self._awake_at + MAX_SCAN_GAP:
            self._ports.mark_broken()
        for holder in self._port_holders:
            holder.reconnect()
        self._awake_at = self.timer.wall()

    # Putting it together.

    def _make_connection(self, slot: DeviceSlot) -> Connection:
        connection = Connection(slot.model, self.timer, self.controls, self.midi_ports.get_send_delay)
        connection.driver.rate = self.settings.rate or slot.model.rate
        connection.on_event = partial(self._forward_to_thru, slot.device_index) if self.settings.thru else None
        for knob in KNOBS:
            connection.driver.set_knob_position(knob, float(self.controls.knobs[knob]))
        for col, position in enumerate(self.controls.faders.tolist()):
            connection.driver.set_fader_position(col, position)
        return connection

    def _make_canvases(self, slots: list[DeviceSlot]) -> list[Canvas]:
        return make_canvases(list(slots), self.settings.wall, self.settings.side_by_side)

    def _get_connections(self, canvas: Canvas) -> list[Connection]:
        return [self.connections[slot.device_index] for slot in canvas.slots]

    def _prepare_connection(self, device_index: int, model: Model) -> Connection:
        """When another model comes to a place, the frame thread changes its canvas between two frames."""
        if self.slots[device_index].model is not model:
            slot = DeviceSlot(device_index, model)
            self.connections[device_index] = self._make_connection(slot)
            self.slots[device_index] = slot
        return self.connections[device_index]

    def _open(self, running: Sequence[RunningShow]) -> None:
        settings = self.settings
        ports = self._ports = (
            self._exit_stack.enter_context(closing(Ports(self.timer))) if settings.needs_ports else None
        )
        close_conflicting_shows(settings, ports, self.timer, running)
        self._exit_stack.callback(self._close_ports)
        if self._param_store:
            self._param_store.sync()  # the show that has made way has just saved
            self._exit_stack.callback(self._param_store.sync)
        if ports:
            self.midi_ports.open(settings, ports, self.clock, self.notices, lambda: self.layers.playing.values())
        if settings.thru and self.midi_ports.midi_out:
            self._thru = Thru(self.midi_ports.midi_out, self.slots, self.connections, self.controls, self.timer.now)
        canvases = self._make_canvases(self.slots)
        throttle = Throttle(settings.fps, len(canvases), self._get_spare_time)
        services = Services(self.timer.now, throttle, self._guard, self.notices, self.midi_ports.midi_out)
        for canvas in canvases:
            connections = self._get_connections(canvas)
            self.renderers.append(Renderer(canvas, connections, self.layers, self.show_state, self.timeline, services))
        if ports and not settings.virtual:
            self._port_holders.append(self._connect_controllers(ports))
            self._change_models(list(self.slots))
        self._port_holders += self.midi_ports.all

    def _connect_controllers(self, ports: Ports) -> Connector:
        port_spec = self.settings.port_spec
        connector = Connector(
            port_spec, ports, self.timer, self.notices, self._prepare_connection, self.router.release_buttons
        )
        connector.reconnect(first=True)
        for expected_model, connection in zip(port_spec.models, self.connections, strict=True):
            if not connection.connected:
                self.notices.say(f"No {expected_model.name} found: emulating one." if expected_model else NO_CONTROLLER)
        if ports.unavailable_reason:
            self.notices.say(f"No controller can be found, as {ports.unavailable_reason}.")
        return connector

    def _close_ports(self) -> None:
        with ExitStack() as each:  # one that fails must not keep the others lit
            # The last is closed first. A stalled controller takes seconds, which Windows may not give the healthy ones.
            connections = sorted(self.connections, key=lambda connection: not connection.is_stalled)
            for close in (
                self.midi_ports.close_inputs,
                *(one.close for one in connections),
                self.midi_ports.close_outputs,
            ):
                each.callback(close)

    def _forward_to_thru(self, device_index: int, event: Event) -> None:
        if self._thru:
            self._thru.forward(device_index, event)

    def _get_spare_time(self, now: float) -> float:
        spare_time = min(renderer.get_spare_time(now) for renderer in self.renderers)
        return (
            min(spare_time, self.midi_ports.midi_out.next_note_at() - now) if self.midi_ports.midi_out else spare_time
        )

    def _report_internal_error(self, error: BaseException) -> None:
        self.notices.fail(make_failure("lcxl-anim itself", error))
