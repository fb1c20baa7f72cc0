"""What each key does to the show."""

import math

from ...frame.params.params import Param
from ...frame.show_controls import ShowControls
from ..snapshot import ShowView, Snapshot

KEYS = (
    ("1-8", "pads"),
    ("t", "tap"),
    ("o", "one"),
    ("-+", "tempo"),
    ("space", "stop/go"),
    ("s", "start"),
    ("[]", "dim"),
    ("b", "blackout"),
)
HOLD = 0.15  # seconds for which a key holds its pad. No terminal tells of a release, but a held key repeats sooner
BRIGHTNESS_STEP, PARAM_STEP = 0.1, 1 / 32


class Keys:
    def __init__(self, show: ShowView) -> None:
        self._show = show
        self.chosen = 0  # among the layers and then the parameters
        self._held: dict[tuple[int, int], float] = {}  # for a device's part: until when

    def hear(self, key: str, now: float) -> None:
        snapshot = self._show.snapshot()
        if len(key) == 1 and "1" <= key <= "8":
            self._press(snapshot, int(key) - 1, now)
        elif key in ("up", "down"):
            count = max(len(snapshot.layers) + len(snapshot.params), 1)
            self.chosen = (self.chosen + (1 if key == "down" else -1)) % count
        elif key in ("left", "right"):
            self._change(snapshot, 1 if key == "right" else -1)
        else:
            with self._show.desk() as desk:
                _work(desk, key.lower())

    def let_go(self, now: float) -> None:
        for pad in [pad for pad, until in self._held.items() if until <= now]:
            del self._held[pad]
            self._show.operate(*pad, 0)

    def _press(self, snapshot: Snapshot, col: int, now: float) -> None:
        """On the first controller; or on a wall, on the one at the bottom left."""
        device = (len(snapshot.views) - 1) // snapshot.wall * snapshot.wall if snapshot.wall else 0
        surface = snapshot.views[device].surface
        pad = device, surface.parts.index(surface.leds[surface.index((surface.rows - 1, col))])
        if pad not in self._held:
            self._show.operate(*pad, 127)
        self._held[pad] = now + HOLD

    def _change(self, snapshot: Snapshot, direction: int) -> None:
        items: list[str | Param] = [*snapshot.layers, *snapshot.params]
        if self.chosen >= len(items):
            return  # its scene has ended, and the key must not fall on something else
        item = items[self.chosen]
        if isinstance(item, str):
            self._show.hide(item, direction < 0)
        else:
            step = 1 / len(item.declared.labels) if item.declared.labels else PARAM_STEP
            self._show.slide(item.name, min(max(item.position + direction * step, 0), 1))


def _work(desk: ShowControls, key: str) -> None:
    match key:
        case "t":
            desk.tap()
        case "o":
            desk.downbeat()
        case "+" | "=":
            desk.bpm = math.floor(round(desk.bpm, 1)) + 1
        case "-" | "_":
            desk.bpm = math.ceil(round(desk.bpm, 1)) - 1
        case " ":
            (desk.transport.stop if desk.transport.running else desk.transport.resume)()
        case "s":
            desk.transport.start()
        case "[":
            desk.brightness = max(round(desk.brightness - BRIGHTNESS_STEP, 2), 0)
        case "]":
            desk.brightness = min(round(desk.brightness + BRIGHTNESS_STEP, 2), 1)
        case "b":
            desk.blackout = not desk.blackout
