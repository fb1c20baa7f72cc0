"""What a show is asked to be, checked before anything is touched."""

from dataclasses import dataclass

from .. import checks
from ..devices.model import Model


@dataclass(frozen=True, kw_only=True)
class Settings:
    models: tuple[Model | None, ...] = (None,)  # None for whichever is plugged in
    bpm: float = 120
    fps: float = 60
    beats_per_bar: float = 4
    clock: str | None = None
    clock_out: str | None = None
    latency: float = 0
    virtual: bool = False
    in_port: str | None = None
    out_port: str | None = None
    side_by_side: bool = False

    def __post_init__(self) -> None:
        checks.tempo(self.bpm)
        checks.frame_rate(self.fps)
        checks.positive("beats_per_bar", self.beats_per_bar)
        checks.number("latency, in seconds,", self.latency, -2, 2)
        checks.whole("the number of devices", len(self.models), 1, 32)
        for name in ("clock", "clock_out", "in_port", "out_port"):
            if (text := getattr(self, name)) is not None and not (isinstance(text, str) and text.strip()):
                raise ValueError(f"{name} takes part of a port's name, not {text!r}")
        if self.names_ports and self.virtual:
            raise ValueError("a virtual show touches no controller, so it takes no input or output port")
        if self.names_ports and len(self.models) > 1:
            raise ValueError("an input or output port can be named for one device only")

    @property
    def names_ports(self) -> bool:
        return bool(self.in_port or self.out_port)

    @property
    def needs_ports(self) -> bool:
        return bool(not self.virtual or self.clock or self.clock_out)
