"""A frame goes into the hidden buffer, and then the buffers swap."""

from abc import abstractmethod

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import Bytes, Floats
from ...clock.beats import FrameTime
from ..driver import Driver, find_changed_leds
from ..events import Event
from ..model import Model

BOTH_BUFFERS, FLASHING = 0x0C, 0x08  # flags in a velocity
RESET, FLASH_ON, FLASH_OFF, FLASH_TIMER = 0x00, 0x20, 0x21, 0x28  # values of CC 0
SHOW_BUFFER_1, SHOW_BUFFER_0 = (
    0x31,
    0x34,
)  # each also copies what it shows to the other buffer, which keeps the diff valid
FACTORY_TEMPLATE, RAPID_UPDATE = 8, 0x92

# A colour becomes four levels of 0-3: red, green, and the red and the green that stand in for blue. With a last bit
# for an LED of one colour, they index a table of velocities.
_STRENGTHS = 3 * np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0.4, 0.7]], np.float32)
_PLACES = np.array([1, 4, 16, 64])
_COUNTING = np.arange(80)
_PAIR_OF = _COUNTING // 2


def _compute_velocity(index: int) -> int:
    red, green = max(index & 3, index >> 4 & 3), max(index >> 2 & 3, index >> 6 & 3)
    return 0x11 * max(red, green) if index >> 8 else 16 * green + red


_VELOCITIES = np.array([_compute_velocity(index) for index in range(512)], np.uint8)


class BufferedDriver(Driver):
    """Levels are velocities without flags: 16 x green + red."""

    channel = 0

    def __init__(self, model: Model) -> None:
        self._rounding = np.full((len(model.surface.leds), 4), 0.5, np.float32)
        super().__init__(model)
        self.flash_mask: NDArray[np.bool_] | None = None  # flashing needs both buffers, so frames then go out direct
        self.flash_beats: float | None = None  # None for the device's own timer
        self._buffer_command = SHOW_BUFFER_1  # the last buffer command
        self._shown_before: Bytes | None = None  # the last frame, if that ends in a swap

    def start(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.queued.append(self.encode_control(RESET))
        self.restore_after_reset()

    def stop(self, now: float) -> None:
        self.queued.append(self.encode_control(RESET))

    def roll_back_frame(self) -> None:
        if self._shown_before is None:
            self.forget()
        else:  # showing the same buffer again copies it over the half-written one
            self.queued.append(self._swap())
            self.shown, self._shown_before = self._shown_before, None

    def repaint(self) -> None:
        self.queued.append(self.encode_control(self._buffer_command))  # a swap may be among what was lost
        super().repaint()

    def restore_after_reset(self) -> None:
        self.set_up_buffers()
        self.shown = np.zeros_like(self.shown)

    def set_up_buffers(self) -> None:
        self._buffer_command = (
            SHOW_BUFFER_1 if self.flash_mask is None else FLASH_ON if self.flash_beats else FLASH_TIMER
        )
        self.queued.append(self.encode_control(self._buffer_command))
        self._shown_before = None
        self.forget()

    def encode_control(self, value: int) -> bytes:
        return bytes([0xB0 + self.channel, 0, value])

    def quantise(self, leds: Floats) -> Bytes:
        levels: Bytes = _VELOCITIES.take((leds.dot(_STRENGTHS) + self._rounding).astype(np.intp).dot(_PLACES))
        return levels

    def encode(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        self._shown_before = None
        if self.flash_mask is not None:
            return self._write(leds, levels + np.where(self.flash_mask, FLASHING, BOTH_BUFFERS).astype(np.uint8))
        return self._write_hidden(leds, levels)

    def frame_due(self, when: FrameTime, screen: Floats | None) -> None:
        if self.flash_mask is not None and self.flash_beats:
            wanted = FLASH_ON if (when.beat / self.flash_beats + 1e-9) % 1 < 0.5 else FLASH_OFF
            if wanted != self._buffer_command:
                self._buffer_command = wanted
                self.queued.append(self.encode_control(wanted))

    @abstractmethod
    def _write(self, leds: NDArray[np.intp], velocities: Bytes) -> list[bytes]: ...

    def _write_hidden(self, leds: NDArray[np.intp], levels: Bytes) -> list[bytes]:
        self._shown_before = self.shown
        return [*self._write(leds, levels), self._swap()] if len(leds) else [self._swap()]

    def _swap(self) -> bytes:
        self._buffer_command = SHOW_BUFFER_0 if self._buffer_command == SHOW_BUFFER_1 else SHOW_BUFFER_1
        return self.encode_control(self._buffer_command)


class LaunchpadDriver(BufferedDriver):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.duty_cycle: bytes | None = None
        self._rapid = np.full((len(self.shown) // 2, 3), RAPID_UPDATE, np.uint8)  # a message for each pair of LEDs
        self._rapid_messages = self._rapid.view("V3").ravel()
        self.is_cursor_home = (
            True  # whether the rapid cursor is at the first LED; any message on channel 1 puts it there
        )
        self.set_layout(is_drum_layout=False)

    def set_layout(self, is_drum_layout: bool) -> None:
        self.is_drum_layout, leds = is_drum_layout, self.model.surface.leds
        numbers = [led.number for led in leds]
        if is_drum_layout:
            numbers[:64] = [36 + 4 * (7 - row) + col % 4 + 32 * (col // 4) for row in range(8) for col in range(8)]
            numbers[64:72] = range(100, 108)
        self._elements = {(led.is_note, number): led for led, number in zip(leds, numbers, strict=True)}
        self._addresses = [bytes([0x90 if note else 0xB0, number]) for note, number in self._elements]

    def restore_after_reset(self) -> None:
        self.queued += [self.encode_control(2)] * self.is_drum_layout + ([self.duty_cycle] if self.duty_cycle else [])
        super().restore_after_reset()

    def count(self, old: Bytes, new: Bytes) -> int:
        leds = find_changed_leds(old, new)
        if len(leds) < 2 or self.flash_mask is not None:
            return len(leds)
        pairs, rest = self._plan_rapid_update(leds)
        return pairs + len(rest) + 1

    def heaviest(self) -> int:
        return len(self.shown) // 2 + 1 if self.flash_mask is None else len(self.shown)

    def decode(self, message: bytes, now: float) -> Event | None:
        return self._decode_channel_message(message) if message[0] % 16 == 0 else None

    def _write(self, leds: NDArray[np.intp], velocities: Bytes) -> list[bytes]:
        self.is_cursor_home, data = True, velocities.tobytes()
        return [self._addresses[led] + data[led : led + 1] for led in leds.tolist()]

    def _write_hidden(self, leds: NDArray[np.intp], levels: Bytes) -> list[bytes]:
        if len(leds) == 1:  # one write is whole by itself
            return self._write(leds, levels + BOTH_BUFFERS)
        pairs, rest = self._plan_rapid_update(leds)
        self._rapid[:, 1:] = levels.reshape(-1, 2)
        messages: list[bytes] = self._rapid_messages[:pairs].tolist()
        return messages + super()._write_hidden(rest, levels)

    def _plan_rapid_update(self, leds: NDArray[np.intp]) -> tuple[int, NDArray[np.intp]]:
        """How many rapid pairs to send from the first LED, and the changes beyond them, which go singly."""
        savings = _COUNTING[: len(leds)] - _PAIR_OF[leds]  # of a run that ends with each change
        best = int(savings.argmax())
        if savings.item(best) <= 0 or not self.is_cursor_home:
            return 0, leds
        return leds.item(best) // 2 + 1, leds[best + 1 :]


class LaunchControlDriver(BufferedDriver):
    """The channel is the template that shows."""

    channel = FACTORY_TEMPLATE

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._rounding[list(model.surface.names.values()), 3] += 4  # the side LEDs have one colour
        self._pairs = np.arange(len(self.shown), dtype=np.uint8)[:, None].repeat(2, axis=1)
        self._painted_templates = {self.channel}

    def start(self) -> None:
        # The template that shows cannot be asked for, and writes to any other are invisible.
        self.channel = FACTORY_TEMPLATE
        self.resume()

    def resume(self) -> None:
        self.queued.append(self.model.sysex(0x77, self.channel))
        super().start()

    def stop(self, now: float) -> None:
        self.queued += [bytes([0xB0 + template, 0, RESET]) for template in sorted(self._painted_templates)]

    def follow_template(self, template: int) -> None:
        if template != self.channel and not self.leaving:
            self.channel = template
            self._painted_templates.add(template)
            self.set_up_buffers()

    def count(self, old: Bytes, new: Bytes) -> int:
        return 2 * super().count(old, new)

    def decode(self, message: bytes, now: float) -> Event | None:
        if message[:-2] == self.model.header + b"\x77" and message[-2] < 16:
            self.follow_template(message[-2])
        event = self._decode_channel_message(message)
        if event and event.kind == "release":  # the device lights a pressed button by itself
            self.forget(self.model.surface.leds.index(self._elements[message[0] < 0xB0, message[1]]))
        return event

    def _write(self, leds: NDArray[np.intp], velocities: Bytes) -> list[bytes]:
        self._pairs[:, 1] = velocities
        return [self.model.header + bytes([0x78, self.channel]) + self._pairs.take(leds, axis=0).tobytes() + b"\xf7"]
