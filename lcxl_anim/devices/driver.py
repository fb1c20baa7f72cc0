"""What every driver does: frames in and messages out, messages in and events out."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Bytes, Floats
from ..clock.beats import FrameTime
from .controls import Cell, ControlId
from .events import Event
from .model import Model
from .surface import Element

Step = bytes | float  # a message, or seconds to wait
UNKNOWN_LEVEL = 255  # a level that no frame has, so that the LED is always sent
_ALL_CHANNELS = np.ones(3, bool)


class Aside(bytes):
    """A command that the driver's frames do not depend on, so that they need not wait for it."""


class Driver(ABC):
    """The host's side of a protocol. It remembers what the device shows, and sends only what differs."""

    picture_size = 0  # of the message that holds a picture for its screen, if it has one

    def __init__(self, model: Model) -> None:
        self.model, self.rate = model, model.rate
        self.queued: list[Step] = []  # what it wants sent besides frames
        self.paused = False  # the device is not showing our colours
        self.leaving = False  # the show is over: start nothing new, whatever the device reports
        self.shown = self.quantise(np.zeros((len(model.surface.leds), 3), np.float32))
        self.is_unconfirmed = np.zeros(len(self.shown), bool)  # the LEDs whose changes may not have arrived
        self._elements = {
            (element.is_note, element.number): element
            for element in model.surface.elements
            if element.kind in ("button", "knob", "fader")
        }

    @abstractmethod
    def start(self) -> None:
        """Queue what takes the device over, whatever state it is in."""

    @abstractmethod
    def stop(self, now: float) -> None:
        """Queue what leaves it dark and in its own mode."""

    @abstractmethod
    def quantise(self, leds: Floats) -> Bytes:
        """Colours in 0..1 as the device's levels."""

    @abstractmethod
    def encode(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        """The messages that lead from `shown` to `levels`, which differ at those `leds`."""

    @abstractmethod
    def decode(self, message: bytes, now: float) -> Event | None: ...

    def count(self, old: Bytes, new: Bytes) -> int:
        """How many messages lead from one frame to another."""
        return int(old.tobytes() != new.tobytes())

    def heaviest(self) -> int:
        """The most messages that a frame can take."""
        return len(self.shown)

    def flush(self, levels: Bytes) -> list[bytes]:
        if not len(leds := find_changed_leds(self.shown, levels)):
            return []
        messages, self.shown, self.is_unconfirmed[leds] = self.encode(levels, leds), levels, True
        return messages

    def forget(self, led: int | slice | NDArray[np.bool_] = slice(None)) -> None:
        """Have the next frame repaint LEDs that may show something else."""
        self.shown = self.shown.copy()
        self.shown[led] = UNKNOWN_LEVEL

    def roll_back_frame(self) -> None:
        """The last frame's last message will never be sent, and perhaps not all those before it."""
        self.forget()

    def repaint(self) -> None:
        """Messages may have been lost: have what frames have changed sent again. Commands' colours elsewhere stay."""
        self.forget(self.is_unconfirmed)

    def trust(self) -> None:
        """All that was sent has arrived."""
        self.is_unconfirmed.fill(False)

    def resume(self) -> None:
        """Take the device over again, as it may have restarted, but leave it as the player had chosen."""
        self.start()

    # Only some models have anything to do for the rest.

    def frame_due(self, when: FrameTime, screen: Floats | None) -> None:  # noqa: B027
        """Called as each frame falls due, whether or not there is room to send its LEDs."""

    def screen_messages(self, now: float) -> list[bytes]:
        """What the screen is ready for. It is sent at once."""
        return []

    def check(self) -> float:
        """On real hardware: queue what confirms the set-up, or what repeats it. Return the seconds until the next."""
        return math.inf

    def reply_due(self) -> float:
        """From when a reply that is awaited can be expected."""
        return math.inf

    def pictures(self) -> int:
        """How many screen pictures the device has acknowledged."""
        return 0

    def last_picture_reply(self) -> tuple[bytes, float]:
        """The latest of those acknowledgements, and the seconds that it took."""
        return b"", 0.0

    def set_knob_position(self, knob: Cell, position: float, is_from_device: bool = False) -> None:  # noqa: B027
        """Move an endless encoder to a position in 0..1, or note that the player has."""

    def set_fader_position(self, col: int, position: float, is_from_device: bool = False) -> None:  # noqa: B027
        """Say where a fader must be picked up, or note that the player has moved it there."""

    def announce(self, control: ControlId, name: str, value: str) -> None:  # noqa: B027
        """Show what a knob or a fader has just done."""

    def _make_event(self, note: bool, number: int, value: int) -> Event | None:
        element = self._elements.get((note, number))
        if element is None:
            return None
        if element.kind != "button":
            return Event("turn", element.name, element.row, element.col, value / 127)
        return Event(
            "press" if value else "release",
            element.name,
            element.row,
            element.col,
            value / 127,
            0,
            *self._get_position(element),
        )

    def _decode_channel_message(self, message: bytes) -> Event | None:
        """The event of a note or a CC, on any channel."""
        kind = message[0] & 0xF0
        if kind not in (0x80, 0x90, 0xB0):
            return None
        return self._make_event(kind != 0xB0, message[1], 0 if kind == 0x80 else message[2])

    def _get_position(self, element: Element) -> tuple[float, float]:
        surface = self.model.surface
        if not element.light:
            return element.box.x / surface.width, element.box.y / surface.height
        led = surface.leds.index(element)
        return float(surface.x[led]), float(surface.y[led])


def find_changed_leds(old: Bytes, new: Bytes) -> NDArray[np.intp]:
    """The indices of the LEDs that differ."""
    differs: NDArray[np.bool_] = old != new
    either: NDArray[np.bool_] = differs if differs.ndim == 1 else differs.dot(_ALL_CHANNELS)  # quicker than `any`
    return either.nonzero()[0]
