"""The drivers that turn frames into a strip's packets. Nothing is acknowledged, so every frame is sent whole."""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import Bytes, Floats, get_brightness
from ...clock.beats import FrameTime
from ..driver import Driver
from ..events import Event
from . import packets
from .model import StripModel

# A packet may be lost, so a picture that has come to rest is sent this many times. After that it is sent again at the
# interval below, because receivers give up after 2.5 seconds, and WLED then goes back to its own effect.
COPIES = 3
KEEP_ALIVE_INTERVAL = 0.8
COPY_GAP = 0.025  # The seconds between the copies of the black frame that ends a show.
_UNKNOWN_LEVELS = np.zeros((0, 0), np.uint8)  # No frame is equal to this.


class EmulatorOnly(bytes):
    """A packet that is for the emulator alone. Another strip that shares its universe sends the real one."""


class StripDriver(Driver):
    """The base of the three protocols' drivers. A strip's levels are its channels, in the order of the wire."""

    model: StripModel

    def __init__(self, model: StripModel) -> None:
        order = model.order
        # `quantize` works out red, green, blue and white. This says which of those each channel takes.
        self._sources = np.array([max("rgbw".find(letter), 0) for letter in order])
        self._fixed_levels = {index: 255 * (letter == "f") for index, letter in enumerate(order) if letter in "f0"}
        self._gamma = np.array(model.gamma, np.float32)
        super().__init__(model)
        self._last_data = b""
        self._copies_left = 0
        self._has_just_sent = False
        self._sent_at = -math.inf
        self._never_rests = False

    def start(self) -> None:
        self.forget()

    def stop(self, now: float) -> None:
        all_off = bytes(len(self.model.surface.leds) * len(self.model.order))
        for _ in range(COPIES):
            self.queued += [COPY_GAP, *self._make_packets(all_off)]

    def quantize(self, leds: Floats) -> Bytes:
        model = self.model
        light = (leds.take(model.wiring, axis=0) if model.serpentine or model.columns else leds) ** self._gamma
        if "w" in model.order:
            light = _split_white(light, has_colors=set("rgb") <= set(model.order))
        light *= 255
        light += 0.5
        levels: Bytes = light.astype(np.uint8)
        if model.order != "rgb":
            levels = levels.take(self._sources, axis=1)
            for index, level in self._fixed_levels.items():
                levels[:, index] = level
        return levels

    def flush(self, levels: Bytes) -> list[bytes]:
        data = levels.tobytes()
        if data != self._last_data:
            self._last_data = data
            self._copies_left = COPIES
        elif self.shown is not _UNKNOWN_LEVELS:
            return []
        self._copies_left -= 1
        self._has_just_sent = True
        self.shown = levels
        return self._make_packets(data)

    def encode(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        return self._make_packets(levels.tobytes())

    def decode(self, message: bytes, now: float) -> Event | None:
        return None

    def forget(self, leds: object = None) -> None:
        self.shown = _UNKNOWN_LEVELS

    def handle_frame_due(self, when: FrameTime, screen: Floats | None) -> None:
        """Have the next frame sent even if it is the same, when a copy is due. So copies are paced like all frames."""
        if self._has_just_sent:
            self._has_just_sent = False
            self._sent_at = when.due
        if self._never_rests or self._copies_left > 0 or when.due >= self._sent_at + KEEP_ALIVE_INTERVAL:
            self.forget()

    @abstractmethod
    def _make_packets(self, data: bytes) -> list[bytes]: ...


def _split_white(light: Floats, has_colors: bool) -> Floats:
    """Add a column for white. It takes what red, green and blue have in common, or all if a pixel lacks them."""
    if not has_colors:
        return np.column_stack([light, get_brightness(light)])
    white = np.minimum(np.minimum(light[:, 0], light[:, 1]), light[:, 2])
    return np.column_stack([light - white[:, None], white])


class DdpDriver(StripDriver):
    _frame_number = -1

    def _make_packets(self, data: bytes) -> list[bytes]:
        self._frame_number += 1
        return packets.make_ddp_packets(data, len(self.model.order), self._frame_number)


class Universe:
    """The packet of one DMX universe, which is filled in again for each frame. Several strips may share one."""

    def __init__(self, header: bytearray, size: int, sender: "DmxDriver") -> None:
        self.packet = header + bytes(size)
        self.channels = memoryview(self.packet)[len(header) :]
        self.sender = sender
        self.sent_count = 0


class DmxDriver(StripDriver):
    """The base of the drivers for sACN and Art-Net, which both carry DMX universes."""

    sequence_index: int  # Where the sequence number is in a packet.
    sequence_numbers: range

    def __init__(self, model: StripModel) -> None:
        super().__init__(model)
        self._universes = {
            each.universe: self._make_universe(each.universe, each.offset + each.stop - each.start)
            for each in model.segments
        }

    def join(self, others: Sequence[Driver]) -> None:
        """Share universes with the earlier strips on the same node, such as other lamps on its DMX line.

        Each would otherwise send zeros for the others' channels. The last one sends for them all, in every frame.
        """
        neighbors = [
            each for each in others if isinstance(each, DmxDriver) and each.model.destination == self.model.destination
        ]
        for number, own in self._universes.items():
            sharing = [each._universes for each in neighbors if number in each._universes]  # noqa: SLF001
            if sharing:
                self._never_rests = True
                shared = self._make_universe(number, max(len(own.channels), len(sharing[0][number].channels)))
                for universes in (*sharing, self._universes):
                    universes[number] = shared

    def _make_packets(self, data: bytes) -> list[bytes]:
        result = []
        for number, offset, start, stop in self.model.segments:
            universe = self._universes[number]
            universe.channels[offset : offset + stop - start] = data[start:stop]
            if universe.sender is self:
                numbers = self.sequence_numbers
                universe.packet[self.sequence_index] = numbers[universe.sent_count % len(numbers)]
                universe.sent_count += 1
                result.append(bytes(universe.packet))
            else:
                result.append(EmulatorOnly(universe.packet))
        return result

    def stop(self, now: float) -> None:
        for universe in self._universes.values():  # The others that share it may be closed later than its sender.
            universe.channels[:] = bytes(len(universe.channels))
        super().stop(now)

    @abstractmethod
    def _make_universe(self, number: int, size: int) -> Universe: ...


class SacnDriver(DmxDriver):
    sequence_index = packets.SACN_SEQUENCE_INDEX
    sequence_numbers = range(256)

    def stop(self, now: float) -> None:
        """End the stream too, after the black frames. WLED shows the data of those last packets, so they are black."""
        super().stop(now)
        for number, universe in self._universes.items():
            if universe.sender is self:
                header = packets.make_sacn_header(number, len(universe.channels), is_last=True)
                universe.packet[: len(header)] = header
        super().stop(now)

    def _make_universe(self, number: int, size: int) -> Universe:
        return Universe(packets.make_sacn_header(number, size), size, self)


class ArtNetDriver(DmxDriver):
    sequence_index = packets.ARTNET_SEQUENCE_INDEX
    sequence_numbers = range(1, 256)  # A 0 would say that packets are not numbered.

    def _make_universe(self, number: int, size: int) -> Universe:
        even_size = size + size % 2
        return Universe(packets.make_artnet_header(number, even_size), even_size, self)
