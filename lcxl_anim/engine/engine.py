"""The engine, which builds all the components of a live show and runs them."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from ..connections.connection import Connection
from ..connections.connector import Connector
from ..devices.controls import KNOBS, Controls
from ..devices.events import Event
from ..devices.model import Model
from ..frame.params.params import Params
from ..frame.scene_requests import SceneRequests
from ..frame.show_controls import START_DELAY, ShowState
from ..midi.named_port import NamedPort
from ..midi.ports import Claim, Ports
from ..playback.guard import Guard
from ..playback.layers import Layers
from ..playback.redefine import Redefinition, replace_functions
from ..playback.services import Services
from ..playback.throttle import Throttle
from ..playback.typos import warn_of_typos
from ..runtime import notices
from ..runtime.failure import make_failure
from ..runtime.timing import Ticker, Timer
from .canvas import Canvas, make_canvases
from .device_slot import DeviceSlot, make_slots
from .midi_ports import MidiPorts
from .param_store import ParamStore
from .polling import Poller
from .renderer import OfferedFrame, Renderer
from .router import Router
from .schedule import MIN_GAP, Timeline
from .settings import Settings
from .sources import ClockAndAudio
from .takeover import RunningShow, close_conflicting_shows
from .thru import Thru

if TYPE_CHECKING:
    from ..connections.network import NetworkConnector

SCAN_INTERVAL = 0.4  # The seconds between scans of the port list.
MAX_SCAN_GAP = 2.0  # After this many seconds with no scan, the machine must have slept or the process was stopped.


class Recorder(Protocol):
    """Something that records the show. `export/take/take.py` has the one implementation."""

    is_recording: bool

    def add_frame(self, canvas_index: int, frame: OfferedFrame) -> None: ...

    def step(self, now: float) -> None: ...

    def end(self) -> None: ...

    def wait(self) -> None: ...


class Engine:
    """The components of one live show: its clock, ports, controllers, layers and renderers.

    Its work is divided into `steps`. Each step takes the current time, and returns the time at which to call it again.
    `start` runs them on threads, and the tests call them in virtual time.
    """

    def __init__(self, settings: Settings, timer: Timer, running: Sequence[RunningShow] = ()) -> None:
        """Open everything that the settings ask for, and close any of the `running` shows that conflict with it."""
        self.settings = settings
        self.timer = timer
        self.is_closed = False
        self.controls = Controls()
        self.layers = Layers()
        self.notices = notices.Notices()
        self._exit_stack = ExitStack()

        self._sources = ClockAndAudio(settings, timer, self.notices, self._exit_stack)
        self.clock = self._sources.clock
        audio_at = self._sources.audio_source.get_reading if self._sources.audio_source else None
        self.timeline = Timeline(
            self.clock, settings.fps, settings.latency, settings.beats_per_bar, timer.now(), audio_at
        )
        # The parameters need to know which frames every canvas has drawn, to tell which of them are still in use.
        self.params = Params(self.controls, lambda: min([renderer.drawn_to for renderer in self.renderers]))
        self.show_state = ShowState(
            self.clock,
            self._sources.song,
            timer.now,
            settings.beats_per_bar,
            self.controls,
            self.params,
            SceneRequests(self.layers.list_scene_names),
            has_midi_out=bool(settings.midi_out),
        )

        self.midi_ports = MidiPorts(timer)
        self.slots = make_slots(settings.device_specs)
        self.connections = [self._make_connection(slot) for slot in self.slots]
        self.renderers: list[Renderer] = []  # The router shares this list, which `_open` fills.
        # Incoming MIDI gets its own frames. They come more often if a sketch may have to reply with a note.
        midi_interval = MIN_GAP if settings.midi_out else 1 / settings.fps
        self.router = Router(self.renderers, self.show_state, self.notices, midi_interval)

        self._poller = Poller(self.midi_ports, self.connections)
        self._drawn_slots = list(self.slots)  # The slots that the renderers' canvases were made from.
        self._next_frames_at = -math.inf  # When the renderers next have work.
        self._tickers: list[Ticker] = []  # The frame thread is the first.
        self._guard = Guard(replace_thread=lambda: self._tickers[0].start())
        self.recorders: tuple[Recorder, ...] = ()  # Those whose files are not finished.
        self._thru: Thru | None = None
        self._ports: Ports | None = None
        self._network: NetworkConnector | None = None
        self._port_holders: list[Connector | NamedPort[Any]] = []
        self.param_store = ParamStore(settings.remember, self.params, self.notices) if settings.remember else None
        try:
            self._open(running)
        except BaseException:
            self._exit_stack.close()
            raise

        self._scanned_at = timer.now()
        self._awake_at = timer.wall()  # The last scan, by the wall clock.
        self.timeline.started_at = timer.now() + START_DELAY
        self.clock.begin(self.timeline.started_at)
        self.notices.flush()

    @property
    def steps(self) -> dict[str, Callable[[float], float]]:
        """The steps by name.

        Each has its own thread, so that a slow sketch cannot disturb the clock, nor a slow disk the frames.
        """
        steps = {"frames": self.step_frames, "guard": self._guard.watch, "ports": self.step_ports}
        optional = {
            "clock": self.midi_ports.clock_out,
            "notes": self._thru or self.midi_ports.midi_out,
            "remember": self.param_store,
        }
        optional_steps = {name: component.step for name, component in optional.items() if component}
        return steps | self._sources.steps | optional_steps

    @property
    def claims(self) -> set[Claim]:
        """The ports that this show holds."""
        return {claim for holder in self._port_holders for claim in holder.claims}

    @property
    def audio_path(self) -> Path | None:
        """The audio file that the show plays, if it has one."""
        return self._sources.audio_file.path if self._sources.audio_file else None

    def add_recorder(self, recorder: Recorder) -> None:
        self.recorders = (*self.recorders, recorder)
        for index, renderer in enumerate(self.renderers):
            renderer.on_offer = partial(self._record_frame, index)

    def remove_recorder(self, recorder: Recorder) -> None:
        self.recorders = tuple(each for each in self.recorders if each is not recorder)

    def start(self) -> None:
        """Start a thread for each step, to run the show in real time."""
        self._tickers += [Ticker(name, step, self._report_internal_error) for name, step in self.steps.items()]

    def replace_functions(self, redefinitions: Sequence[Redefinition]) -> list[str]:
        """Swap new functions into the layers from the next beat on. Return what was replaced."""
        beat = self.clock.beat_at(self.timer.now())
        return replace_functions(self.layers, redefinitions, beat, notices.Destination())

    def stop_layer(self, name: str) -> None:
        self.layers.stop(name)
        self.notices.resolve(name)
        if not self.param_store:  # With `remember`, a parameter keeps its knob for the next time that it is played.
            versions = [version for layer in self.layers.playing.values() for version in layer.versions]
            self.params.release_knobs({part.part_id for version in versions for part in list(version.parts)})

    def close(self) -> None:
        self.is_closed = True
        with self._exit_stack:
            for recorder in self.recorders:
                self._exit_stack.callback(recorder.end)
            # The frame thread stops before the guard, which may have to interrupt a sketch to let it stop.
            for ticker in self._tickers:
                ticker.stop()
        self.notices.is_held = False
        self.notices.flush()

    def step_frames(self, now: float) -> float:
        """Read all input, draw the frames that are due, and send them."""
        midi_ports = self.midi_ports
        if now < self._next_frames_at and not self._poller.has_work(now):
            return min(self._next_frames_at, self._poller.get_next_poll(now))
        slots = list(self.slots)  # The ports thread may change them at any time.
        has_new_model = slots != self._drawn_slots
        if has_new_model:
            self._release_buttons_of_old_models(slots)
        midi_events = midi_ports.poll(now) if midi_ports.inputs else ()
        self.router.route(midi_events, now)

        # This thread-local sends sketches' prints to the show's notices while they draw.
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

        self._next_frames_at = wake
        return min(wake, self._poller.get_next_poll(now))

    def step_ports(self, now: float) -> float:
        """Reconnect the ports that have come or gone, and write out the notices."""
        if now >= self._scanned_at + 0.9 * SCAN_INTERVAL:  # Scan on every second step, even if it is a little early.
            self._scanned_at = now
            self._reconnect()
        self.router.report_clashes()
        self._sources.report_changes()
        for recorder in self.recorders:
            recorder.step(now)
        warn_of_typos(self.layers, self.notices)
        self.notices.flush(SCAN_INTERVAL / 2)
        return now + SCAN_INTERVAL / 2

    # Running the show.

    def _draw_input_frames(self, now: float) -> None:
        for frame_input in self.router.take_inputs(now):
            # The answer to a press is taken from the first canvas that gives one, so the pressed one is drawn first.
            slot = frame_input.inputs[0].slot
            if slot:
                self._poller.record_press(now)
            for renderer in sorted(self.renderers, key=lambda renderer: slot not in renderer.canvas.slots):
                renderer.draw_input_frame(frame_input)
                self._send_due_notes()

    def _record_frame(self, canvas_index: int, frame: OfferedFrame) -> None:
        for recorder in self.recorders:
            recorder.add_frame(canvas_index, frame)

    def _send_due_notes(self) -> None:
        """Send the notes that are due, so that those played by hand do not wait for the notes thread."""
        if self.midi_ports.midi_out:
            self.midi_ports.midi_out.step(self.timer.now())

    def _release_buttons_of_old_models(self, slots: list[DeviceSlot]) -> None:
        """Release the buttons of controllers that have been replaced, while their own grids are still drawn."""
        for renderer in self.renderers:
            for slot in renderer.canvas.slots:
                if slot not in slots:
                    self.router.release_buttons(slot.device_index)

    def _change_models(self, slots: list[DeviceSlot]) -> None:
        """Give a new canvas to each renderer whose slots have changed."""
        self._drawn_slots = slots
        for renderer, canvas in zip(self.renderers, self._make_canvases(slots), strict=True):
            if list(canvas.slots) != list(renderer.canvas.slots):
                renderer.change_model(canvas, self._get_connections(canvas))

    def _reconnect(self) -> None:
        if self._ports and self.timer.wall() > self._awake_at + MAX_SCAN_GAP:
            self._ports.mark_broken()  # The machine has slept, so any device may have been replugged unseen.
        for holder in self._port_holders:
            holder.reconnect()
        if self._network:
            self._network.reconnect()
        self._awake_at = self.timer.wall()

    def _prepare_connection(self, device_index: int, model: Model) -> Connection:
        """Return the connection for a controller that has been found.

        If it is of another model than before, replace the slot. The frame thread notices that between two frames, and
        changes the canvas.
        """
        if self.slots[device_index].model is not model:
            slot = DeviceSlot(device_index, model)
            self.connections[device_index] = self._make_connection(slot)
            self.slots[device_index] = slot
        return self.connections[device_index]

    def _forward_to_thru(self, device_index: int, event: Event) -> None:
        if self._thru:
            self._thru.forward(device_index, event)

    def _get_spare_time(self, now: float) -> float:
        """Return the seconds for which a slow part may draw without delaying a beat or a note."""
        spare_time = min(renderer.get_spare_time(now) for renderer in self.renderers)
        if self.midi_ports.midi_out:
            return min(spare_time, self.midi_ports.midi_out.next_note_at() - now)
        return spare_time

    def _report_internal_error(self, error: BaseException) -> None:
        self.notices.fail(make_failure("lcxl-anim itself", error))

    # Opening and closing.

    def _open(self, running: Sequence[RunningShow]) -> None:
        settings = self.settings
        if settings.needs_ports:
            self._ports = self._exit_stack.enter_context(closing(Ports(self.timer)))
        ports = self._ports
        close_conflicting_shows(settings, ports, self.timer, running)
        self._exit_stack.callback(self._close_ports)
        if self.param_store:
            self.param_store.sync()  # A show that was closed to make way for this one has just saved its parameters.
            self._exit_stack.callback(self.param_store.flush)
        if ports:
            self.midi_ports.open(settings, ports, self.clock, self.notices, lambda: self.layers.playing.values())
        if settings.thru and self.midi_ports.midi_out:
            self._thru = Thru(self.midi_ports.midi_out, self.slots, self.connections, self.controls, self.timer.now)
        self._add_renderers()
        if not settings.virtual:
            self._connect_devices(ports)
        self._port_holders += self.midi_ports.all

    def _add_renderers(self) -> None:
        canvases = self._make_canvases(self.slots)
        throttle = Throttle(self.settings.fps, len(canvases), self._get_spare_time)
        services = Services(self.timer.now, throttle, self._guard, self.notices, self.midi_ports.midi_out)
        for canvas in canvases:
            connections = self._get_connections(canvas)
            self.renderers.append(Renderer(canvas, connections, self.layers, self.show_state, self.timeline, services))

    def _make_canvases(self, slots: list[DeviceSlot]) -> list[Canvas]:
        return make_canvases(list(slots), self.settings.wall, self.settings.side_by_side)

    def _get_connections(self, canvas: Canvas) -> list[Connection]:
        return [self.connections[slot.device_index] for slot in canvas.slots]

    def _make_connection(self, slot: DeviceSlot) -> Connection:
        """Make a controller's connection, with its knobs and faders at the show's current positions."""
        connection = Connection(slot.model, self.timer, self.controls, self.midi_ports.get_send_delay)
        connection.driver.rate = self.settings.rate or slot.model.rate
        if self.settings.thru:
            connection.on_event = partial(self._forward_to_thru, slot.device_index)
        for knob in KNOBS:
            connection.driver.set_knob_position(knob, float(self.controls.knobs[knob]))
        for col, position in enumerate(self.controls.faders.tolist()):
            connection.driver.set_fader_position(col, position)
        return connection

    def _connect_devices(self, ports: Ports | None) -> None:
        if ports and self.settings.midi_models:
            connector = Connector(
                self.settings.port_spec,
                ports,
                self.timer,
                self.notices,
                self._prepare_connection,
                self.router.release_buttons,
            )
            connector.connect_at_start()
            self._port_holders.append(connector)
            self._change_models(list(self.slots))
        if not all(slot.model.is_midi for slot in self.slots):
            from ..connections import network

            self._network = network.NetworkConnector(self.connections, self.timer, self.notices)

    def _close_ports(self) -> None:
        """Close the MIDI outputs, then the controllers, and then the MIDI inputs."""
        # The stack runs its callbacks in reverse order. If closing one controller fails, it still closes the others.
        with ExitStack() as stack:
            stack.callback(self.midi_ports.close_inputs)
            # Stalled controllers are closed last. Each takes seconds, and Windows may end the process meanwhile.
            for connection in sorted(self.connections, key=lambda connection: not connection.is_stalled):
                stack.callback(connection.close)
            stack.callback(self.midi_ports.close_outputs)
