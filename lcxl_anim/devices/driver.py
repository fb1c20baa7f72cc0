"""The base class of the drivers, which turn frames into MIDI messages, and incoming messages into events."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Bytes, Floats
from ..clock.beats import FrameTime
from ..midi.messages import CONTROL_CHANGE, NOTE_OFF, NOTE_ON
from .controls import Cell, ControlId
from .events import Event
from .model import Model
from .surface import Element

Step = bytes | float  # A message to send, or a number of seconds to wait.
UNKNOWN_LEVEL = 255  # No frame has this level, so an LED that is marked with it is always sent.
_ALL_CHANNELS = np.ones(3, bool)


class BackgroundCommand(bytes):
    """A command that frames do not depend on, so that they need not wait for it to be sent."""


class Driver(ABC):
    """The host's side of a protocol. It remembers what the device shows, and sends only what differs.

    A frame's messages are returned by `flush`. Other messages are appended to `queued`, for the connection to send.
    "Levels" are colours in the device's own units, with one entry for each LED.
    """

    bitmap_message_size = 0  # The bytes in a message that holds a screen picture, or 0 if the model has no screen.

    def __init__(self, model: Model) -> None:
        self.model = model
        self.rate = model.rate
        self.queued: list[Step] = []
        self.is_paused = False  # True while the device is in a mode that does not show the host's colours.
        self.is_blacked_out = False  # True during a blackout, which also hides what commands have put on the screen.
        self.is_closing = False  # True once the show is closing. Nothing new may start, whatever the device reports.
        self.shown = self.quantize(np.zeros((len(model.surface.leds), 3), np.float32))  # The levels on the device.
        self._is_unconfirmed = np.zeros(len(self.shown), bool)  # True for LEDs whose changes may not have arrived.
        self._elements = {
            (element.is_note, element.number): element
            for element in model.surface.elements
            if element.kind in ("button", "knob", "fader")
        }

    @abstractmethod
    def start(self) -> None:
        """Queue the messages that take the device over, whatever state it is in."""

    @abstractmethod
    def stop(self, now: float) -> None:
        """Queue the messages that leave the device dark and in its own mode."""

    @abstractmethod
    def quantize(self, leds: Floats) -> Bytes:
        """Convert colours in 0..1 to the device's levels."""

    @abstractmethod
    def encode(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        """Return the messages that change `shown` into `levels`. `leds` has the indices at which the two differ."""

    @abstractmethod
    def decode(self, message: bytes, now: float) -> Event | None:
        """Handle a message from the device, and return its event if it has one."""

    def count_messages(self, old: Bytes, new: Bytes) -> int:
        """Return how many messages it takes to change one frame's levels into another's."""
        return 0 if old.tobytes() == new.tobytes() else 1

    def count_max_messages(self) -> int:
        """Return the largest number of messages that a frame can take."""
        return len(self.shown)

    def flush(self, levels: Bytes) -> list[bytes]:
        """Return the messages for a frame, and record it as shown."""
        leds = find_changed_leds(self.shown, levels)
        if not len(leds):
            return []
        messages = self.encode(levels, leds)
        self.shown = levels
        self._is_unconfirmed[leds] = True
        return messages

    def forget(self, leds: int | slice | NDArray[np.bool_] = slice(None)) -> None:
        """Forget what some LEDs show, so that the next frame repaints them. The default is all of them."""
        self.shown = self.shown.copy()
        self.shown[leds] = UNKNOWN_LEVEL

    def roll_back_frame(self) -> None:
        """Recover from a frame that was cut short. Its last message will never be sent, and others may be missing."""
        self.forget()

    def repaint(self) -> None:
        """Send the unconfirmed LEDs again with the next frame, as messages may have been lost.

        The other LEDs are left alone, so they keep any colours that commands gave them.
        """
        self.forget(self._is_unconfirmed)

    def confirm_delivery(self) -> None:
        """Record that everything sent so far has arrived."""
        self._is_unconfirmed.fill(False)

    def resume(self) -> None:
        """Take over a device that may have restarted, keeping the mode or template that the player chose."""
        self.start()

    # Only some models need to override the following methods.

    def join(self, others: Sequence["Driver"]) -> None:  # noqa: B027
        """Take note of the drivers that send over the same network, and that come before this one in the show."""

    def handle_frame_due(self, when: FrameTime, screen: Floats | None) -> None:  # noqa: B027
        """Handle a frame that has fallen due. This is called even if there is no time to send its LEDs."""

    def take_screen_messages(self, now: float) -> list[bytes]:
        """Return the messages that the screen is ready for. The caller must send them at once."""
        return []

    def check(self) -> float:
        """Queue a query that confirms the set-up, or repeat the set-up. Return the seconds until the next check.

        This is called only for real hardware.
        """
        return math.inf

    def get_reply_time(self) -> float:
        """Return the earliest time at which an awaited reply is expected, or infinity if none is awaited."""
        return math.inf

    def count_acknowledged_bitmaps(self) -> int:
        """Return how many screen pictures the device has acknowledged."""
        return 0

    def get_last_bitmap_reply(self) -> tuple[bytes, float]:
        """Return the latest acknowledgement of a screen picture, and the seconds that it took to come."""
        return b"", 0.0

    def set_knob_position(self, knob: Cell, position: float, is_from_device: bool = False) -> None:  # noqa: B027
        """Move an endless encoder to a position in 0..1. If the move came from this device, only record it."""

    def set_fader_position(self, col: int, position: float, is_from_device: bool = False) -> None:  # noqa: B027
        """Set the position at which a fader is picked up. If the move came from this device, only record it."""

    def announce(self, control: ControlId, name: str, value: str) -> None:  # noqa: B027
        """Show the name and value of the parameter that a knob or a fader has just changed."""

    def suppress_pop_up(self, control: ControlId) -> None:  # noqa: B027
        """Keep the device from showing a display of its own when a knob or a fader moves."""

    # Subclasses use the following methods to decode input.

    def _decode_channel_message(self, message: bytes) -> Event | None:
        """Return the event for a note or a CC, whatever its channel."""
        kind = message[0] & 0xF0
        if kind not in (NOTE_OFF, NOTE_ON, CONTROL_CHANGE):
            return None
        value = 0 if kind == NOTE_OFF else message[2]
        return self._make_event(message[1], value, is_note=kind != CONTROL_CHANGE)

    def _get_element(self, number: int, *, is_note: bool) -> Element | None:
        return self._elements.get((is_note, number))

    def _make_event(self, number: int, value: int, *, is_note: bool) -> Event | None:
        element = self._get_element(number, is_note=is_note)
        if element is None:
            return None
        if element.kind != "button":
            return Event("turn", element.name, element.row, element.col, value / 127)
        x, y = self._get_position(element)
        return Event("press" if value else "release", element.name, element.row, element.col, value / 127, 0, x, y)

    def _get_position(self, element: Element) -> tuple[float, float]:
        """Return a button's `f.x` and `f.y`. For a button with no LED, return its position on the body, in 0..1."""
        surface = self.model.surface
        if not element.light:
            return element.box.x / surface.width, element.box.y / surface.height
        led = surface.leds.index(element)
        return float(surface.x[led]), float(surface.y[led])


def find_changed_leds(old: Bytes, new: Bytes) -> NDArray[np.intp]:
    """Return the indices of the LEDs whose levels differ."""
    differs: NDArray[np.bool_] = old != new
    if differs.ndim > 1:
        differs = differs.dot(_ALL_CHANNELS)  # This is a quicker form of `any(axis=1)`.
    return differs.nonzero()[0]
