"""A show as its previews see it and work it."""

from ..preview.snapshot import Sight, Snapshot
from .engine import Engine


class Viewing:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    @property
    def closed(self) -> bool:
        return self._engine.closed

    def snapshot(self) -> Snapshot:
        engine, now, sights = self._engine, self._engine.timer.now(), []
        for lane in engine.lanes:
            link = lane.link
            with link.lock:
                link.poll(now)  # the emulator takes in what has just been sent
                sights.append(
                    Sight(link.model, link.emulator.leds, link.emulator.screen, link.connected, set(lane.down))
                )
        errors = list(engine.notices.unsolved.values())
        return Snapshot(
            sights=sights,
            knobs=engine.controls.knobs.copy(),
            faders=engine.controls.faders.copy(),
            bpm=engine.clock.bpm,
            beat=engine.clock.beat_at(now),
            beats_per_bar=engine.settings.beats_per_bar,
            running=engine.clock.running,
            fps=engine.lanes[0].fps,
            layers=list(engine.layers.playing),
            params=engine.controls.live_params(now - engine.began),
            error=errors[-1].text if errors else "",
            notice=(engine.clock_in and engine.clock_in.status) or engine.notices.latest,
        )

    def operate(self, device: int, part: int, value: int) -> None:
        link = self._engine.lanes[device].link
        control = link.model.surface.parts[part]
        if control.kind in ("button", "knob", "fader"):
            link.operate(control, value)

    def slide(self, name: str, position: float) -> None:
        self._engine.controls.slide(self._engine.controls.params[name], position)
