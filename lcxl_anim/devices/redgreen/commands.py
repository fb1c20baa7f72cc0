"""`show.device` on the red and green controllers."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np

from ...art.arrays import clip_levels
from ...art.colors import Color, color
from ...util import validate
from ..controls import Cell
from ..device import Device
from .driver import BOTH_BUFFERS, BufferedDriver, LaunchControlDriver, LaunchpadDriver

Led = str | Cell
_TEST_LEVELS = {"low": 0x7D, "medium": 0x7E, "full": 0x7F}


class _BufferedDevice(Device):
    _driver: BufferedDriver

    def reset(self) -> None:
        """Put the device's settings back to their defaults. The show then repaints it."""
        with self._connection.queue_commands():
            self._restore_defaults()
            self._driver.reset()

    def test_lights(self, level: Literal["low", "medium", "full"] = "full", seconds: float = 1) -> None:
        """Light every LED for a while. The show then carries on."""
        value = _TEST_LEVELS[validate.choice("level", level, _TEST_LEVELS)]
        seconds = validate.number("seconds", seconds, 0, 60)
        with self._connection.queue_commands():
            self._driver.queued += [self._driver.encode_control(value), seconds]
            self._driver.reset()

    def flash(self, leds: bool | Led | Iterable[Led] = True, beats: float | None = None) -> None:
        """Flash some LEDs, all (True) or none (False): once every `beats`, or else by the device's own timer.

        Flashing uses both buffers, so while it is on, frames are written straight to the LEDs.
        """
        mask = np.full(len(self._driver.shown), leds is True)
        if not isinstance(leds, bool):
            is_one = isinstance(leds, str) or (isinstance(leds, tuple) and all(isinstance(n, int) for n in leds))
            chosen: Any = [leds] if is_one else leds
            for led in chosen:
                mask[self._model.surface.index(led)] = True
        beats = None if beats is None else validate.positive("beats", beats)
        with self._connection.queue_commands():
            self._driver.flash_mask, self._driver.flash_beats = mask if mask.any() else None, beats
            self._driver.set_up_buffers()

    def _restore_defaults(self) -> None:
        self._driver.flash_mask = None


class Launchpad(_BufferedDevice):
    """A red and green Launchpad: flashing, its note layout, and how bright its dim levels are."""

    _driver: LaunchpadDriver

    def set_layout(self, layout: Literal["xy", "drum"]) -> None:
        """Choose the notes that the pads send and answer to. Sketches see no difference."""
        is_drum_layout = validate.choice("layout", layout, ("xy", "drum")) == "drum"
        with self._connection.queue_commands():
            self._driver.set_layout(is_drum_layout)
            self._driver.queued.append(self._driver.encode_control(1 + is_drum_layout))

    def set_duty_cycle(self, numerator: int, denominator: int) -> None:
        """The share of time for which a dim LED is on: 1/5 by default. Medium ones get twice that."""
        top, bottom = (
            validate.integer("numerator", numerator, 1, 16),
            validate.integer("denominator", denominator, 3, 18),
        )
        if top * 8 <= bottom:
            warnings.warn(
                "a duty cycle of 1/8 or less flickers: take care with people sensitive to strobes", stacklevel=2
            )
        self._driver.duty_cycle = bytes([0xB0, 0x1E + (top > 8), 16 * ((top - 1) % 8) + bottom - 3])
        self._send(self._driver.duty_cycle)

    def _send(self, *messages: bytes) -> None:
        with self._connection.queue_commands():
            self._driver.is_cursor_home &= all(message[0] != 0x92 for message in messages)
            super()._send(*messages)

    def _restore_defaults(self) -> None:
        super()._restore_defaults()
        self._driver.duty_cycle = None
        self._driver.set_layout(is_drum_layout=False)


class LaunchControl(_BufferedDevice):
    """A Launch Control XL or Launch Control: flashing, and its templates."""

    _driver: LaunchControlDriver

    @property
    def template(self) -> int:
        """The template that shows: 0-7 are the user's, 8-15 the factory's. The show follows the player's choice."""
        return self._driver.channel

    def select_template(self, template: int) -> None:
        """Show another template: 0-7 are the user's, 8-15 the factory's. The show plays on in it."""
        template = validate.integer("template", template, 0, 15)
        with self._connection.queue_commands():
            self._driver.queued.append(self._model.sysex(0x77, template))
            self._driver.follow_template(template)

    def set_leds(self, colors: Mapping[Led, Color], template: int | None = None) -> None:
        """Write colours to any template, shown or not. Each stays until a frame changes that LED."""
        pairs = [byte for led, value in colors.items() for byte in self._resolve_color(led, value)]
        self._send(self._model.sysex(0x78, self._resolve_template(template), *pairs))

    def light(self, led: Led, color: Color) -> None:
        """Light one LED by its note or CC, as the factory templates have them."""
        index, velocity = self._resolve_color(led, color)
        element = self._model.surface.leds[index]
        note, number = (
            (True, 13 + index // 8 + 16 * (index % 8)) if element.kind == "knob" else (element.is_note, element.number)
        )
        self._send(bytes([(0x90 if note else 0xB0) + self.template, number, velocity]))

    def set_toggle(self, button: Led, on: bool, template: int | None = None) -> None:
        """Set the state of a button that the template makes a toggle."""
        surface = self._model.surface
        index = surface.index(button) - sum(led.kind == "knob" for led in surface.leds)
        if index < 0:
            raise ValueError(f"{button!r} is a knob, and only buttons toggle")
        self._send(self._model.sysex(0x7B, self._resolve_template(template), index, 127 if on else 0))

    def _resolve_template(self, template: int | None) -> int:
        return self.template if template is None else validate.integer("template", template, 0, 15)

    def _resolve_color(self, led: Led, value: Color) -> tuple[int, int]:
        index = self._model.surface.index(led)
        everywhere = clip_levels(np.broadcast_to(color(value), (len(self._driver.shown), 3)))
        return index, int(self._driver.quantise(everywhere)[index]) + BOTH_BUFFERS
