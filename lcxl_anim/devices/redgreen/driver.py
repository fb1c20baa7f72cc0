"""The drivers of the red and green controllers. They write a frame to the hidden buffer, and then swap the buffers."""

from abc import abstractmethod

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import Bytes, Floats
from ...clock.beats import FrameTime
from ...midi.messages import CONTROL_CHANGE, NOTE_ON
from ..driver import Driver, find_changed_leds
from ..events import Event
from ..model import Model
from .protocol import (
    BOTH_BUFFERS,
    DRUM_LAYOUT,
    FACTORY_TEMPLATE,
    FLASH_OFF,
    FLASH_ON,
    FLASH_TIMER,
    FLASHING,
    RAPID_UPDATE,
    RESET,
    SELECT_TEMPLATE,
    SET_LEDS,
    SHOW_BUFFER_0,
    SHOW_BUFFER_1,
)

# A colour becomes four digits of 0-3: red, green, and the red and the green that stand in for blue. Read as a number
# in base 4, they index a table of velocities. One more bit above them marks an LED that has only one colour.
_RGB_TO_DIGITS = 3 * np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0.4, 0.7]], np.float32)
_DIGIT_WEIGHTS = np.array([1, 4, 16, 64])

_INDICES = np.arange(80)  # A Launchpad has 80 LEDs.
_PAIR_OF_LED = _INDICES // 2  # The index of the rapid update that sets each LED.


def _compute_velocity(index: int) -> int:
    """Return one entry of the table of velocities."""
    red, green, red_for_blue, green_for_blue = (index >> shift & 3 for shift in (0, 2, 4, 6))
    red = max(red, red_for_blue)
    green = max(green, green_for_blue)
    is_single_color = index >= 256
    if is_single_color:
        red = green = max(red, green)
    return 16 * green + red


_VELOCITIES = np.array([_compute_velocity(index) for index in range(512)], np.uint8)


class BufferedDriver(Driver):
    """The double buffering and flashing that both drivers share. A level is a velocity with no flags."""

    channel = 0  # The MIDI channel, counted from 0.

    def __init__(self, model: Model) -> None:
        self._digit_offsets = np.full((len(model.surface.leds), 4), 0.5, np.float32)  # Adding a half rounds a digit.
        super().__init__(model)
        # The LEDs that flash, or None if none does. Flashing needs both buffers, so frames are then written directly.
        self.flash_mask: NDArray[np.bool_] | None = None
        self.flash_beats: float | None = None  # The period of the flashing, or None for the device's own timer.
        self._buffer_command = SHOW_BUFFER_1  # The last one that was sent.
        self._shown_before: Bytes | None = None  # What was shown before the last frame, if that frame ends in a swap.

    def start(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.queued.append(self.encode_control(RESET))
        self._restore_after_reset()

    def stop(self, now: float) -> None:
        self.queued.append(self.encode_control(RESET))

    def roll_back_frame(self) -> None:
        if self._shown_before is None:
            self.forget()
        else:
            # The frame's swap was never sent, so this one shows the same buffer again. That copies it over the
            # half-written one.
            self.queued.append(self._swap_buffers())
            self.shown = self._shown_before
            self._shown_before = None

    def repaint(self) -> None:
        self.queued.append(self.encode_control(self._buffer_command))  # A swap may be among the lost messages.
        super().repaint()

    def set_up_buffers(self) -> None:
        """Queue the command that starts double buffering or flashing, and repaint with the next frame."""
        if self.flash_mask is None:
            self._buffer_command = SHOW_BUFFER_1
        elif self.flash_beats:
            self._buffer_command = FLASH_ON
        else:
            self._buffer_command = FLASH_TIMER
        self.queued.append(self.encode_control(self._buffer_command))
        self._shown_before = None
        self.forget()

    def encode_control(self, value: int) -> bytes:
        """Return the message that sets CC 0, which controls the whole device."""
        return bytes([CONTROL_CHANGE + self.channel, 0, value])

    def quantize(self, leds: Floats) -> Bytes:
        digits = (leds.dot(_RGB_TO_DIGITS) + self._digit_offsets).astype(np.intp)
        levels: Bytes = _VELOCITIES.take(digits.dot(_DIGIT_WEIGHTS))
        return levels

    def encode(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        self._shown_before = None
        if self.flash_mask is not None:
            flags = np.where(self.flash_mask, FLASHING, BOTH_BUFFERS).astype(np.uint8)
            return self._encode_leds(leds, levels + flags)
        return self._encode_buffered(leds, levels)

    def handle_frame_due(self, when: FrameTime, screen: Floats | None) -> None:
        if self.flash_mask is not None and self.flash_beats:
            phase = (when.beat / self.flash_beats + 1e-9) % 1
            command = FLASH_ON if phase < 0.5 else FLASH_OFF
            if command != self._buffer_command:
                self._buffer_command = command
                self.queued.append(self.encode_control(command))

    def _restore_after_reset(self) -> None:
        """Queue the settings that a reset has cleared, and record that the LEDs are dark."""
        self.set_up_buffers()
        self.shown = np.zeros_like(self.shown)

    @abstractmethod
    def _encode_leds(self, leds: NDArray[np.intp], velocities: Bytes) -> list[bytes]:
        """Return the messages that set some LEDs. `velocities` has an entry for every LED of the device."""

    def _encode_buffered(self, leds: NDArray[np.intp], levels: Bytes) -> list[bytes]:
        """Return the messages that write some LEDs to the hidden buffer, and then show it."""
        self._shown_before = self.shown
        writes = self._encode_leds(leds, levels) if len(leds) else []
        return [*writes, self._swap_buffers()]

    def _swap_buffers(self) -> bytes:
        """Record a swap of the buffers, and return its message."""
        self._buffer_command = SHOW_BUFFER_0 if self._buffer_command == SHOW_BUFFER_1 else SHOW_BUFFER_1
        return self.encode_control(self._buffer_command)


class LaunchpadDriver(BufferedDriver):
    """The driver of the Launchpad, S and Mini. It mixes rapid updates and single writes, for the fewest messages."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.duty_cycle_message: bytes | None = None  # The user's setting, which is sent again after a reset.
        # True if the cursor of the rapid updates is at the first LED. Any message on channel 1 puts it there.
        self.is_cursor_home = True
        self._rapid_bytes = np.full((len(self.shown) // 2, 3), RAPID_UPDATE, np.uint8)  # A row for each pair of LEDs.
        self._rapid_messages = self._rapid_bytes.view("V3").ravel()  # The same memory, with each row as one item.
        self.set_layout(is_drum_layout=False)

    def set_layout(self, is_drum_layout: bool) -> None:
        """Use the note numbers of the X-Y layout or of the drum layout. This sends nothing."""
        self._is_drum_layout = is_drum_layout
        leds = self.model.surface.leds
        numbers = [led.number for led in leds]
        if is_drum_layout:
            numbers[:64] = [36 + 4 * (7 - row) + col % 4 + 32 * (col // 4) for row in range(8) for col in range(8)]
            numbers[64:72] = range(100, 108)  # These are the buttons on the right.
        self._elements = {(led.is_note, number): led for led, number in zip(leds, numbers, strict=True)}
        self._prefixes = [bytes([NOTE_ON if is_note else CONTROL_CHANGE, number]) for is_note, number in self._elements]

    def count_messages(self, old: Bytes, new: Bytes) -> int:
        leds = find_changed_leds(old, new)
        if len(leds) < 2 or self.flash_mask is not None:
            return len(leds)
        pair_count, single_leds = self._plan_rapid_update(leds)
        return pair_count + len(single_leds) + 1  # The last message is the swap.

    def count_max_messages(self) -> int:
        return len(self.shown) // 2 + 1 if self.flash_mask is None else len(self.shown)

    def decode(self, message: bytes, now: float) -> Event | None:
        channel = message[0] % 16
        return self._decode_channel_message(message) if channel == 0 else None

    def _restore_after_reset(self) -> None:
        if self._is_drum_layout:
            self.queued.append(self.encode_control(DRUM_LAYOUT))
        if self.duty_cycle_message:
            self.queued.append(self.duty_cycle_message)
        super()._restore_after_reset()

    def _encode_leds(self, leds: NDArray[np.intp], velocities: Bytes) -> list[bytes]:
        self.is_cursor_home = True
        data = velocities.tobytes()
        return [self._prefixes[led] + data[led : led + 1] for led in leds.tolist()]

    def _encode_buffered(self, leds: NDArray[np.intp], levels: Bytes) -> list[bytes]:
        if len(leds) == 1:  # A single write cannot be seen half done, so it needs no swap.
            return self._encode_leds(leds, levels + BOTH_BUFFERS)
        pair_count, single_leds = self._plan_rapid_update(leds)
        self._rapid_bytes[:, 1:] = levels.reshape(-1, 2)
        messages: list[bytes] = self._rapid_messages[:pair_count].tolist()
        return messages + super()._encode_buffered(single_leds, levels)

    def _plan_rapid_update(self, leds: NDArray[np.intp]) -> tuple[int, NDArray[np.intp]]:
        """Return how many rapid updates to send from the first LED on, and the later LEDs that need single writes."""
        # For each changed LED, this is how many messages are saved if the rapid updates end with that LED.
        savings = _INDICES[: len(leds)] - _PAIR_OF_LED[leds]
        best = int(savings.argmax())
        if savings.item(best) <= 0 or not self.is_cursor_home:
            return 0, leds
        return leds.item(best) // 2 + 1, leds[best + 1 :]


class LaunchControlDriver(BufferedDriver):
    """The driver of the Launch Control XL and the Launch Control. Its MIDI channel is the selected template."""

    channel = FACTORY_TEMPLATE

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        side_leds = list(model.surface.names.values())
        self._digit_offsets[side_leds, 3] += 4  # These have only one colour. The 4 carries into the bit that says so.
        # Each row holds an LED's index and its velocity.
        self._pairs = np.arange(len(self.shown), dtype=np.uint8)[:, None].repeat(2, axis=1)
        self._painted_templates = {self.channel}

    def start(self) -> None:
        # The device cannot be asked which template is selected, and writes to any other one are invisible.
        self.channel = FACTORY_TEMPLATE
        self.resume()

    def resume(self) -> None:
        self.queued.append(self.model.sysex(SELECT_TEMPLATE, self.channel))
        super().start()

    def stop(self, now: float) -> None:
        self.queued += [bytes([CONTROL_CHANGE + template, 0, RESET]) for template in sorted(self._painted_templates)]

    def follow_template(self, template: int) -> None:
        """Move the show to a template that has just been selected."""
        if template != self.channel and not self.is_closing:
            self.channel = template
            self._painted_templates.add(template)
            self.set_up_buffers()

    def count_messages(self, old: Bytes, new: Bytes) -> int:
        return 2 * super().count_messages(old, new)  # A frame is one SysEx and the swap.

    def decode(self, message: bytes, now: float) -> Event | None:
        if message[:-2] == self.model.header + bytes([SELECT_TEMPLATE]) and message[-2] < 16:
            self.follow_template(message[-2])
        event = self._decode_channel_message(message)
        if event and event.kind == "release":  # The device lights a pressed button by itself, so repaint it.
            is_note = message[0] < CONTROL_CHANGE
            button = self._elements[is_note, message[1]]
            self.forget(self.model.surface.leds.index(button))
        return event

    def _encode_leds(self, leds: NDArray[np.intp], velocities: Bytes) -> list[bytes]:
        self._pairs[:, 1] = velocities
        data = self._pairs.take(leds, axis=0).tobytes()
        return [self.model.header + bytes([SET_LEDS, self.channel]) + data + b"\xf7"]
