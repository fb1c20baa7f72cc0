"""A show as its previews see it and work it."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..frame.show_controls import ShowControls
from ..preview.snapshot import DeviceView, Snapshot
from .engine import Engine


class EngineView:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    @property
    def closed(self) -> bool:
        return self._engine.closed

    def snapshot(self) -> Snapshot:
        engine, now, views = self._engine, self._engine.timer.now(), []
        for renderer in engine.renderers:
            for seat, connection in zip(renderer.canvas.seats, renderer.connections, strict=True):
                down = {(e.name, e.row, e.col) for e in map(seat.upright, engine.router.get_presses(seat.place))}
                with connection.lock:
                    connection.poll(now)  # the emulator takes in what has just been sent
                    leds, screen = seat.as_seen(connection.emulator.leds), connection.emulator.screen
                views.append(DeviceView(seat.model.name, seat.surface, leds, screen, connection.connected, down))
        errors, layers = list(engine.notices.unsolved.values()), engine.layers.playing
        sound_at = engine.timeline.sound_at
        return Snapshot(
            views=views,
            wall=engine.settings.wall,
            knobs=engine.controls.knobs.copy(),
            faders=engine.controls.faders.copy(),
            bpm=engine.clock.bpm,
            beat=engine.clock.beat_at(now),
            beats_per_bar=engine.settings.beats_per_bar,
            running=engine.clock.running,
            source=engine.clock.status,
            level=float(sound_at(now).levels[0]) if sound_at else None,
            fps=engine.renderers[0].fps,
            brightness=engine.master.brightness,
            blackout=engine.master.blackout,
            layers=list(layers),
            hidden=[name for name, layer in layers.items() if layer.is_hidden],
            params=engine.params.with_sliders(),
            error=errors[-1].text if errors else "",
            notice=(engine.cables.clock_in and engine.cables.clock_in.status) or engine.notices.latest,
        )

    def operate(self, device: int, part: int, value: int) -> None:
        connection = self._engine.connections[device]
        control = connection.model.surface.parts[part]
        if control.kind in ("button", "knob", "fader"):
            connection.operate(control, value)

    def slide(self, name: str, position: float) -> None:
        self._engine.params.slide(name, position)

    def hide(self, layer: str, is_hidden: bool) -> None:
        if playing := self._engine.layers.playing.get(layer):
            playing.is_hidden = is_hidden

    @contextmanager
    def desk(self) -> Iterator[ShowControls]:
        try:
            yield ShowControls(self._engine.master)
        except ValueError as refusal:
            self._engine.notices.say(f"Not done: {refusal}.")
