"""The commands of `show.device` on the red and green controllers."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import clip_levels
from ...art.colors import Color, color
from ...midi.messages import CONTROL_CHANGE, NOTE_ON
from ...util import validate
from ..controls import Cell
from ..device import Device
from .driver import BufferedDriver, LaunchControlDriver, LaunchpadDriver
from .protocol import (
    BOTH_BUFFERS,
    DRUM_LAYOUT,
    HIGH_DUTY_CYCLE,
    LOW_DUTY_CYCLE,
    RAPID_UPDATE,
    SELECT_TEMPLATE,
    SET_LEDS,
    SET_TOGGLE,
    TEST_LEVELS,
    XY_LAYOUT,
)

Led = str | Cell


class _BufferedDevice(Device):
    """The commands that all red and green controllers have."""

    _driver: BufferedDriver

    def reset(self) -> None:
        """Put the device's settings back to their defaults. The show then repaints it.

            show.device.reset()

        This also stops any flashing.
        """
        with self._connection.queue_commands():
            self._restore_defaults()
            self._driver.reset()

    def test_lights(self, level: Literal["low", "medium", "full"] = "full", seconds: float = 1) -> None:
        """Light every LED for a while. The show then carries on.

            show.device.test_lights("low", seconds=2)

        `level` is "low", "medium" or "full". `seconds` is at most 60.
        """
        value = TEST_LEVELS[validate.choice("level", level, TEST_LEVELS)]
        seconds = validate.number("seconds", seconds, 0, 60)
        with self._connection.queue_commands():
            self._driver.queued += [self._driver.encode_control(value), seconds]
            self._driver.reset()

    def flash(self, leds: bool | Led | Iterable[Led] = True, beats: float | None = None) -> None:
        """Make LEDs flash, in the colours that the sketches give them.

            show.device.flash([(0, 0), (0, 1)], beats=1)

        `leds` is a side LED's name, a (row, col), a list of those, True for all, or False to stop flashing.
        They flash once every `beats`, or by the device's own timer if that is not given.
        Flashing uses both of the device's buffers, so while it is on, frames are written straight to the LEDs.
        """
        mask = self._make_mask(leds)
        if beats is not None:
            beats = validate.positive("beats", beats)
        with self._connection.queue_commands():
            self._driver.flash_mask = mask if mask.any() else None
            self._driver.flash_beats = beats
            self._driver.set_up_buffers()

    def _make_mask(self, leds: bool | Led | Iterable[Led]) -> NDArray[np.bool_]:
        mask = np.full(len(self._driver.shown), leds is True)
        if not isinstance(leds, bool):
            is_cell = isinstance(leds, tuple) and all(isinstance(item, int) for item in leds)
            chosen: Any = [leds] if is_cell or isinstance(leds, str) else leds
            for led in chosen:
                mask[self._model.surface.index(led)] = True
        return mask

    def _restore_defaults(self) -> None:
        self._driver.flash_mask = None


class Launchpad(_BufferedDevice):
    """A red and green Launchpad. Its commands control flashing, the note layout, and the brightness of dim LEDs."""

    _driver: LaunchpadDriver

    def set_layout(self, layout: Literal["xy", "drum"]) -> None:
        """Choose the notes that the pads send and respond to. Sketches see no difference.

            show.device.set_layout("drum")

        `layout` is "xy", which is the default, or "drum".
        """
        is_drum_layout = validate.choice("layout", layout, ("xy", "drum")) == "drum"
        with self._connection.queue_commands():
            self._driver.set_layout(is_drum_layout)
            self._driver.queued.append(self._driver.encode_control(DRUM_LAYOUT if is_drum_layout else XY_LAYOUT))

    def set_duty_cycle(self, numerator: int, denominator: int) -> None:
        """Set how bright dim LEDs are, as the fraction of the time for which they are on.

            show.device.set_duty_cycle(2, 7)

        `numerator` is 1-16 and `denominator` is 3-18. The default is 1/5. Medium LEDs are on for twice as long.
        A fraction of 1/8 or less flickers, and gives a warning.
        """
        numerator = validate.integer("numerator", numerator, 1, 16)
        denominator = validate.integer("denominator", denominator, 3, 18)
        if numerator * 8 <= denominator:
            warnings.warn(
                "a duty cycle of 1/8 or less flickers: take care with people sensitive to strobes", stacklevel=2
            )
        cc = LOW_DUTY_CYCLE if numerator <= 8 else HIGH_DUTY_CYCLE
        value = 16 * ((numerator - 1) % 8) + denominator - 3
        self._driver.duty_cycle_message = bytes([CONTROL_CHANGE, cc, value])
        self._send(self._driver.duty_cycle_message)

    def _send(self, *messages: bytes) -> None:
        with self._connection.queue_commands():
            if any(message[0] == RAPID_UPDATE for message in messages):
                self._driver.is_cursor_home = False
            super()._send(*messages)

    def _restore_defaults(self) -> None:
        super()._restore_defaults()
        self._driver.duty_cycle_message = None
        self._driver.set_layout(is_drum_layout=False)


class LaunchControl(_BufferedDevice):
    """A Launch Control XL or a Launch Control. Its commands control flashing and the templates."""

    _driver: LaunchControlDriver

    @property
    def template(self) -> int:
        """The selected template: 0-7 are user templates, 8-15 factory ones. The show follows the player's choice."""
        return self._driver.channel

    def select_template(self, template: int) -> None:
        """Switch to another template. The show goes on playing in it.

            show.device.select_template(9)

        `template` is 0-7 for a user template, or 8-15 for a factory one.
        """
        template = validate.integer("template", template, 0, 15)
        with self._connection.queue_commands():
            self._driver.queued.append(self._model.sysex(SELECT_TEMPLATE, template))
            self._driver.follow_template(template)

    def set_leds(self, colors: Mapping[Led, Color], template: int | None = None) -> None:
        """Set the colours of LEDs in any template, selected or not. Each stays until a frame changes that LED.

            show.device.set_leds({(0, 0): "green", "up": "red"}, template=3)

        `colors` maps a side LED's name, or a (row, col), to a colour. `template` is 0-15, by default the selected one.
        """
        pairs: list[int] = []
        for led, value in colors.items():
            index = self._model.surface.index(led)
            pairs += [index, self._to_velocity(index, value)]
        self._send(self._model.sysex(SET_LEDS, self._resolve_template(template), *pairs))

    def light(self, led: Led, color: Color) -> None:
        """Light one LED by sending the note or CC that it has in the factory templates.

            show.device.light((0, 0), "red")

        `led` is a side LED's name or a (row, col). The colour stays until a frame changes that LED.
        """
        index = self._model.surface.index(led)
        velocity = self._to_velocity(index, color)
        element = self._model.surface.leds[index]
        if element.kind == "knob":  # A knob sends a CC, but its LED responds to a note.
            row, col = divmod(index, 8)
            status = NOTE_ON
            number = 13 + row + 16 * col
        else:
            status = NOTE_ON if element.is_note else CONTROL_CHANGE
            number = element.number
        self._send(bytes([status + self.template, number, velocity]))

    def set_toggle(self, button: Led, on: bool, template: int | None = None) -> None:
        """Switch a button on or off, if the template makes it a toggle.

            show.device.set_toggle("up", True, template=0)

        `button` is a side button's name or a (row, col). `template` is 0-15, by default the selected one.
        """
        surface = self._model.surface
        knob_count = len([led for led in surface.leds if led.kind == "knob"])
        button_index = surface.index(button) - knob_count
        if button_index < 0:
            raise ValueError(f"{button!r} is a knob, and only buttons toggle")
        self._send(self._model.sysex(SET_TOGGLE, self._resolve_template(template), button_index, 127 if on else 0))

    def _resolve_template(self, template: int | None) -> int:
        return self.template if template is None else validate.integer("template", template, 0, 15)

    def _to_velocity(self, index: int, value: Color) -> int:
        """Return the velocity that gives one LED a colour. LEDs differ, as some can show only one colour."""
        frame = clip_levels(np.broadcast_to(color(value), (len(self._driver.shown), 3)))
        return int(self._driver.quantize(frame)[index]) + BOTH_BUFFERS
