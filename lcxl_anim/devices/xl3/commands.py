"""`show.device` on the Launch Control XL 3 and the Launch Control 3."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...art import draw
from ...art.arrays import SCREEN_SHAPE
from ...util import validate
from ...util.wording import make_printable
from .. import identity
from ..controls import Cell
from ..device import Device
from .driver import Xl3Driver
from .protocol import (
    FEATURES,
    FIELD_COUNTS,
    FIELD_WIDTH,
    MODES,
    SERIAL_REQUEST,
    STATIONARY,
    SYMBOLS,
    TEMPORARY,
    Feature,
)
from .screen import CANCEL, TRIGGER, pack


class LaunchControl3(Device):
    """A Launch Control XL 3 or Launch Control 3: its screen, its encoders and its settings."""

    _driver: Xl3Driver

    def set_palette_color(self, led: str | Cell, index: int) -> None:
        """Give an LED a palette colour, 0-127. It stays until a frame changes that LED."""
        element = self._model.surface.leds[self._model.surface.index(led)]
        self._send(bytes([0xB0, element.number, validate.integer("a palette index", index, 0, 127)]))

    def set_encoder(self, row: int, col: int, position: float) -> None:
        """Move an encoder, and with it `f.knobs[row, col]`, to a position in 0..1."""
        knob = validate.integer("row", row, 0, self._model.surface.rows - 1), validate.integer("col", col, 0, 7)
        if self._model.surface.leds[self._model.surface.index(knob)].kind != "knob":
            raise ValueError(f"row {row} has no encoders")
        self._connection.set_knob_position(knob, validate.number("position", position, 0, 1))

    def text(self, *fields: str, target: str = "stationary", arrangement: int | None = None) -> None:
        """Show text in the device's own font: a name and a value; a title and those two; or a title and eight names.

        `target` is "stationary", "temporary", or a control such as "knob3" or "fader1", whose text pops up when it
        moves. Arrangement 4 is a name above the control's own number. ☐, ■, ♭ and ♥ may be used.
        """
        if arrangement is None:
            arrangement = 1 if len(fields) <= 2 else 2 if len(fields) == 3 else 3
        room = FIELD_COUNTS[validate.integer("arrangement", arrangement, 1, 4)]
        if len(fields) > room:
            raise ValueError(f"arrangement {arrangement} holds {room} texts, not {len(fields)}")
        encoded, number = (
            [_encode_field(str(field)) for field in fields] + [b""] * (room - len(fields)),
            self._get_target(target),
        )
        with self._connection.queue_commands():
            self._driver.queued += self._driver.screen.text(number, arrangement, encoded)

    def bitmap(self, picture: ArrayLike, *, temporary: bool = False) -> None:
        """Hold a picture on the screen, in place of the sketches'.

        `cancel("stationary")` takes it down, or `cancel()` if it is `temporary`.
        """
        canvas = np.zeros(SCREEN_SHAPE, np.float32)
        draw.picture(canvas, picture)
        with self._connection.queue_commands():
            self._driver.screen.pinned = TEMPORARY if temporary else STATIONARY, pack(canvas)

    def trigger(self, target: str = "temporary") -> None:
        """Bring a display up with the text that it holds: "stationary", "temporary", or a control such as "knob3"."""
        self._send(self._driver.screen.configure(self._get_target(target), TRIGGER))

    def cancel(self, target: str = "temporary") -> None:
        """Take a text or a bitmap down from "stationary", "temporary", or a control such as "knob3"."""
        number, screen = self._get_target(target), self._driver.screen
        with self._connection.queue_commands():
            if screen.pinned and screen.pinned[0] == number:
                screen.pinned = None
            self._driver.queued.append(screen.configure(number, CANCEL))
            if number == STATIONARY:
                screen.forget()  # that took the sketches' picture down too

    @property
    def mode(self) -> str:
        """As last reported: "mixer", "control", or "custom1" to "custom16". The show pauses in a Custom Mode."""
        return str(_decode_value(MODES, self._driver.mode))

    def select_mode(self, mode: str) -> None:
        """Change to "mixer", "control", or "custom1" to "custom16". The show pauses in a Custom Mode."""
        self.set_feature("mode", mode)

    def set_feature(self, name: str, value: bool | int | str) -> None:
        """Set a feature control.

        True or False: "relative_row1" to "relative_row3", "fader_pickup", "shift" and "touch". "mode": see `mode`.
        Stored in flash, which wears, so never in every frame: "led_brightness" and "screen_brightness" (0-127),
        "display_timeout" (0-99), "global_channel" (1-16), "out2_thru", and "encoder_curve" ("slow", "medium", "fast").
        """
        feature = _get_feature(name)
        if len(feature.values) > 2 and all(isinstance(known, int) for known in feature.values):
            numbers = [known for known in feature.values if isinstance(known, int)]
            validate.integer(name, value, numbers[0], numbers[-1])
        byte = feature.values[validate.choice(f"value of {name}", value, feature.values)]
        with self._connection.queue_commands(may_draw=False):
            self._driver.queued.append(bytes([0xB6, feature.cc, byte]))
            self._driver.track_feature(feature.cc, byte)

    def feature(self, name: str) -> object:
        """Ask the device for a feature control's value. `set_feature` lists them."""
        feature = _get_feature(name)
        # In DAW mode most controls answer only between these two notes.
        question = [b"\x9f\x0b\x7f", bytes([0xB7, feature.cc, 0]), b"\x9f\x0b\x00"]
        byte = self._connection.ask(question, lambda reply: reply[:2] == bytes([0xB6, feature.cc]), name)[2]
        return byte > 0 if len(feature.values) == 2 else _decode_value(feature.values, byte)

    def firmware(self) -> str:
        """The version and build, such as "1.2.1563"."""
        major, minor, high, low = self._connection.ask([identity.INQUIRY], identity.parse, "its identity")[12:16]
        return f"{major}.{minor}.{128 * high + low}"

    def serial_number(self) -> str:
        """Ask the device for its serial number."""
        head = SERIAL_REQUEST[:-1]
        reply = self._connection.ask([SERIAL_REQUEST], lambda m: m.startswith(head) and len(m) > 8, "its serial number")
        return make_printable(reply[len(head) : -1].decode())

    def _get_target(self, name: str) -> int:
        targets = {"stationary": STATIONARY, "temporary": TEMPORARY} | {
            f"{element.kind}{8 * (element.row or 0) + (element.col or 0) + 1}": element.number
            for element in self._model.surface.elements
            if element.kind in ("knob", "fader")
        }
        return targets[validate.choice("target", name, targets)]


def _get_feature(name: str) -> Feature:
    return FEATURES[validate.choice("feature", name, FEATURES)]


def _decode_value(values: dict[object, int], byte: int) -> object:
    return next((meaning for meaning, known in values.items() if known == byte), byte)


def _encode_field(text: str) -> bytes:
    if len(text) > FIELD_WIDTH:
        raise ValueError(f"{text!r} is too long: a field holds {FIELD_WIDTH} characters")
    if odd := [character for character in text if not " " <= character <= "~" and character not in SYMBOLS]:
        raise ValueError(f"the screen's font has no {odd[0]!r}; it has ASCII and {' '.join(SYMBOLS)}")
    return bytes(SYMBOLS.get(character, ord(character)) for character in text)
