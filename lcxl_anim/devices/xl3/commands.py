"""The commands of `show.device` on the Launch Control XL 3 and the Launch Control 3."""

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
    BUTTON_STATUS,
    CANCEL,
    DISABLE_FEATURE_REPLIES,
    ENABLE_FEATURE_REPLIES,
    FEATURE_STATUS,
    FEATURES,
    FIELD_COUNTS,
    FIELD_WIDTH,
    FONT,
    MODES,
    QUERY_STATUS,
    SERIAL_REQUEST,
    STATIONARY,
    SYMBOLS,
    TEMPORARY,
    TRIGGER,
    Feature,
)
from .screen import Bitmap, pack


class LaunchControl3(Device):
    """A Launch Control XL 3 or a Launch Control 3. Its commands control the screen, the encoders and the settings."""

    _driver: Xl3Driver

    def set_palette_color(self, led: str | Cell, index: int) -> None:
        """Give an LED a colour from the device's palette. It stays until a frame changes that LED.

            show.device.set_palette_color("up", 5)

        `led` is a side LED's name or a (row, col). `index` is 0-127.
        """
        surface = self._model.surface
        element = surface.leds[surface.index(led)]
        index = validate.integer("a palette index", index, 0, 127)
        self._send(bytes([BUTTON_STATUS, element.number, index]))

    def set_encoder(self, row: int, col: int, position: float) -> None:
        """Move an encoder, and `f.knobs[row, col]` with it.

            show.device.set_encoder(0, 7, 0.25)

        `row` and `col` count from 0, at the top left. `position` is in 0..1.
        """
        surface = self._model.surface
        knob = validate.integer("row", row, 0, surface.rows - 1), validate.integer("col", col, 0, 7)
        if surface.leds[surface.index(knob)].kind != "knob":
            raise ValueError(f"row {row} has no encoders")
        self._connection.set_knob_position(knob, validate.number("position", position, 0, 1))

    def text(self, *fields: str, target: str = "stationary", arrangement: int | None = None) -> None:
        """Show text on the screen, in the device's own font.

            show.device.text("Set one", "Opening ♥")

        Each field holds up to 20 characters, which may be ASCII, ☐, ■, ♭ or ♥.
        `target` is "stationary", "temporary", or a control such as "knob3" or "fader1", whose text pops up when it
        moves.
        `arrangement` is 1 for a name and a value, 2 for a title and those two, 3 for a title and eight names, or 4 for
        a name above the control's own number. By default, the number of fields chooses among the first three.
        """
        if arrangement is None:
            arrangement = _choose_arrangement(len(fields))
        field_count = FIELD_COUNTS[validate.integer("arrangement", arrangement, 1, 4)]
        if len(fields) > field_count:
            raise ValueError(f"arrangement {arrangement} holds {field_count} texts, not {len(fields)}")
        encoded = [_encode_field(str(field)) for field in fields]
        encoded += [b""] * (field_count - len(fields))
        target_id = self._get_target(target)
        with self._connection.queue_commands():
            self._driver.queued += self._driver.screen.show_text(target_id, arrangement, encoded)

    def bitmap(self, picture: ArrayLike, *, temporary: bool = False) -> None:
        """Hold a picture on the screen, in place of what the sketches draw there.

            show.device.bitmap([[1, 0], [0, 1]])

        `picture` is a Pillow image or an array, as for `draw.picture`. It is scaled to fill the screen.
        `cancel("stationary")` takes it down, or `cancel()` if it is `temporary`.
        """
        canvas = np.zeros(SCREEN_SHAPE, np.float32)
        draw.picture(canvas, picture)
        with self._connection.queue_commands():
            self._driver.screen.pinned = Bitmap(TEMPORARY if temporary else STATIONARY, pack(canvas))

    def trigger(self, target: str = "temporary") -> None:
        """Bring a display up on the screen, with the text that it already holds.

            show.device.trigger("knob3")

        `target` is "stationary", "temporary", or a control such as "knob3" or "fader1".
        """
        self._send(self._driver.screen.configure(self._get_target(target), TRIGGER))

    def cancel(self, target: str = "temporary") -> None:
        """Take a text or a bitmap off the screen.

            show.device.cancel("stationary")

        `target` is "stationary", "temporary", or a control such as "knob3" or "fader1".
        """
        target_id = self._get_target(target)
        screen = self._driver.screen
        with self._connection.queue_commands():
            if screen.pinned and screen.pinned.target == target_id:
                screen.pinned = None
            self._driver.queued.append(screen.configure(target_id, CANCEL))
            if target_id == STATIONARY:
                screen.forget()  # That takes the sketches' picture down too, so it must be sent again.

    @property
    def mode(self) -> str:
        """The last reported mode: "mixer", "control", or "custom1" to "custom16". The show pauses in a Custom Mode."""
        return str(_decode_value(MODES, self._driver.mode))

    def select_mode(self, mode: str) -> None:
        """Switch the device to another mode.

            show.device.select_mode("custom1")

        `mode` is "mixer", "control", or "custom1" to "custom16". The show pauses in a Custom Mode.
        """
        self.set_feature("mode", mode)

    def set_feature(self, name: str, value: bool | int | str) -> None:
        """Change one of the device's settings, which Novation calls feature controls.

            show.device.set_feature("relative_row1", True)

        "relative_row1" to "relative_row3", "fader_pickup", "shift" and "touch" take True or False.
        "mode" takes the same values as `select_mode`.

        The rest are stored in flash memory, which wears out, so do not set them in every frame. They are
        "led_brightness" and "screen_brightness" (0-127), "display_timeout" (0-99, in tenths of a second),
        "global_channel" (1-16), "out2_thru" (True or False), and "encoder_curve" ("slow", "medium" or "fast").
        """
        feature = _get_feature(name)
        numbers = [known for known in feature.values if isinstance(known, int)]
        is_range = len(numbers) > 2  # The False and True of a switch count as numbers too.
        if is_range:
            validate.integer(name, value, numbers[0], numbers[-1])
        byte = feature.values[validate.choice(f"value of {name}", value, feature.values)]
        with self._connection.queue_commands(may_draw=False):
            self._driver.queued.append(bytes([FEATURE_STATUS, feature.cc, byte]))
            self._driver.track_feature(feature.cc, byte)

    def feature(self, name: str) -> object:
        """Ask the device for the value of one of its settings.

            brightness = show.device.feature("led_brightness")

        `name` is one of those that `set_feature` lists.
        """
        feature = _get_feature(name)
        query = [ENABLE_FEATURE_REPLIES, bytes([QUERY_STATUS, feature.cc, 0]), DISABLE_FEATURE_REPLIES]
        reply_start = bytes([FEATURE_STATUS, feature.cc])
        reply = self._connection.ask(query, lambda message: message.startswith(reply_start), name)
        is_switch = len(feature.values) == 2
        return reply[2] > 0 if is_switch else _decode_value(feature.values, reply[2])

    def firmware(self) -> str:
        """Ask the device for the version of its firmware.

            print(show.device.firmware())

        The result ends in the build number, as in "1.2.1563".
        """
        reply = self._connection.ask([identity.INQUIRY], identity.parse, "its identity")
        major, minor, build_high, build_low = reply[12:16]
        return f"{major}.{minor}.{128 * build_high + build_low}"

    def serial_number(self) -> str:
        """Ask the device for its serial number.

            print(show.device.serial_number())

        This raises TimeoutError if the device does not answer.
        """
        header = SERIAL_REQUEST[:-1]

        def is_reply(message: bytes) -> bool:
            return message.startswith(header) and len(message) > len(SERIAL_REQUEST)

        reply = self._connection.ask([SERIAL_REQUEST], is_reply, "its serial number")
        return make_printable(reply[len(header) : -1].decode())

    def _get_target(self, name: str) -> int:
        """Return the display target that has a name such as "stationary" or "knob3"."""
        targets = {"stationary": STATIONARY, "temporary": TEMPORARY}
        for element in self._model.surface.elements:
            if element.kind in ("knob", "fader"):
                index = 8 * (element.row or 0) + (element.col or 0)
                targets[f"{element.kind}{index + 1}"] = element.number
        return targets[validate.choice("target", name, targets)]


def _get_feature(name: str) -> Feature:
    return FEATURES[validate.choice("feature", name, FEATURES)]


def _decode_value(values: dict[object, int], byte: int) -> object:
    """Return the value that a byte stands for, or the byte itself if it is not a known one."""
    return next((value for value, known in values.items() if known == byte), byte)


def _choose_arrangement(field_count: int) -> int:
    if field_count <= 2:
        return 1
    return 2 if field_count == 3 else 3


def _encode_field(text: str) -> bytes:
    if len(text) > FIELD_WIDTH:
        raise ValueError(f"{text!r} is too long: a field holds {FIELD_WIDTH} characters")
    for character in text:
        if character not in FONT:
            raise ValueError(f"the screen's font has no {character!r}; it has ASCII and {' '.join(SYMBOLS)}")
    return bytes(FONT[character] for character in text)
