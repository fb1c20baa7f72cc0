"""The interface through which previews read and control a running show."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..connections.connection import Connection
from ..frame.show_controls import ShowControls
from ..playback.outline import get_cues, get_scene_menus
from ..preview.view import DeviceView, PreviewState, SongView
from .device_slot import DeviceSlot
from .engine import Engine


class EngineView:
    """A running show, as a `ShowView` for the terminal, the browser panel and the notebook widget."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._refusal = ""  # The notice about the last change that was refused.

    @property
    def is_closed(self) -> bool:
        return self._engine.is_closed

    def get_state(self) -> PreviewState:
        engine = self._engine
        now = engine.timer.now()
        devices = [
            self._make_device_view(slot, connection, now)
            for renderer in engine.renderers
            for slot, connection in zip(renderer.canvas.slots, renderer.connections, strict=True)
        ]
        errors = list(engine.notices.unresolved.values())
        layers = engine.layers.playing
        clock_status = engine.midi_ports.clock_in.status if engine.midi_ports.clock_in else ""
        audio_at = engine.timeline.audio_at
        return PreviewState(
            devices=devices,
            wall=engine.settings.wall,
            knobs=engine.controls.knobs.copy(),
            faders=engine.controls.faders.copy(),
            bpm=engine.clock.bpm,
            beat=engine.clock.beat_at(now),
            beats_per_bar=engine.settings.beats_per_bar,
            is_running=engine.clock.running,
            clock_status=engine.clock.status,
            audio_level=float(audio_at(now).levels[0]) if audio_at else None,
            fps=engine.renderers[0].fps,
            brightness=engine.show_state.brightness,
            blackout=engine.show_state.blackout,
            layers=list(layers),
            hidden_layers=[name for name, layer in layers.items() if layer.is_hidden],
            scene_menus=get_scene_menus(engine.layers),
            song=self._make_song_view(now),
            is_recording=any(recorder.is_recording for recorder in engine.recorders),
            params=engine.params.get_visible_params(),
            error=errors[-1].text if errors else "",
            notice=clock_status or engine.notices.latest,
        )

    def operate(self, device: int, element: int, value: int) -> None:
        connection = self._engine.connections[device]
        control = connection.model.surface.elements[element]
        if control.kind in ("button", "knob", "fader"):
            connection.operate(control, value)

    def set_param_position(self, name: str, position: float) -> None:
        self._engine.params.set_position(name, position)

    def set_layer_hidden(self, layer: str, is_hidden: bool) -> None:
        playing = self._engine.layers.playing.get(layer)
        if playing:
            playing.is_hidden = is_hidden

    @contextmanager
    def use_show_controls(self) -> Iterator[ShowControls]:
        """Yield the show's controls. A change that they refuse becomes a notice."""
        try:
            yield ShowControls(self._engine.show_state)
        except ValueError as error:
            self._refusal = f"Not done: {error}."
            self._engine.notices.say(self._refusal)
        else:
            self._engine.notices.withdraw(self._refusal)

    def _make_song_view(self, now: float) -> SongView | None:
        engine = self._engine
        song = engine.show_state.song
        cues = get_cues(engine.layers)
        if song.length is None and not cues:
            return None
        return SongView(song.get_seconds(now, engine.clock.beat_at(now)), song.length, cues)

    def _make_device_view(self, slot: DeviceSlot, connection: Connection, now: float) -> DeviceView:
        presses = map(slot.rotate_event, self._engine.router.get_presses(slot.device_index))
        down = {(press.name, press.row, press.col) for press in presses}
        with connection.lock:
            connection.poll(now)  # This lets the emulator receive what has just been sent.
            leds = slot.to_player_order(connection.emulator.leds)
            screen = connection.emulator.screen
        return DeviceView(slot.model.name, slot.surface, leds, screen, connection.connected, down)
