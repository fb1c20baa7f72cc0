"""A show as its previews see it and work it."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..frame.show_controls import ShowControls
from ..preview.view import DeviceView, PreviewState
from .engine import Engine


class EngineView:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    @property
    def closed(self) -> bool:
        return self._engine.closed

    def get_state(self) -> PreviewState:
        engine, now, views = self._engine, self._engine.timer.now(), []
        for renderer in engine.renderers:
            for slot, connection in zip(renderer.canvas.slots, renderer.connections, strict=True):
                down = {
                    (e.name, e.row, e.col) for e in map(slot.rotate_event, engine.router.get_presses(slot.device_index))
                }
                with connection.lock:
                    connection.poll(now)  # the emulator takes in what has just been sent
                    leds, screen = slot.to_player_order(connection.emulator.leds), connection.emulator.screen
                views.append(DeviceView(slot.model.name, slot.surface, leds, screen, connection.connected, down))
        errors, layers = list(engine.notices.unresolved.values()), engine.layers.playing
        audio_at = engine.timeline.audio_at
        return PreviewState(
            views=views,
            wall=engine.settings.wall,
            knobs=engine.controls.knobs.copy(),
            faders=engine.controls.faders.copy(),
            bpm=engine.clock.bpm,
            beat=engine.clock.beat_at(now),
            beats_per_bar=engine.settings.beats_per_bar,
            running=engine.clock.running,
            source=engine.clock.status,
            level=float(audio_at(now).levels[0]) if audio_at else None,
            fps=engine.renderers[0].fps,
            brightness=engine.show_state.brightness,
            blackout=engine.show_state.blackout,
            layers=list(layers),
            hidden=[name for name, layer in layers.items() if layer.is_hidden],
            params=engine.params.with_sliders(),
            error=errors[-1].text if errors else "",
            notice=(engine.midi_ports.clock_in and engine.midi_ports.clock_in.status) or engine.notices.latest,
        )

    def operate(self, device: int, element: int, value: int) -> None:
        connection = self._engine.connections[device]
        control = connection.model.surface.elements[element]
        if control.kind in ("button", "knob", "fader"):
            connection.operate(control, value)

    def slide(self, name: str, position: float) -> None:
        self._engine.params.slide(name, position)

    def hide(self, layer: str, is_hidden: bool) -> None:
        if playing := self._engine.layers.playing.get(layer):
            playing.is_hidden = is_hidden

    @contextmanager
    def show_controls(self) -> Iterator[ShowControls]:
        try:
            yield ShowControls(self._engine.show_state)
        except ValueError as refusal:
            self._engine.notices.say(f"Not done: {refusal}.")
