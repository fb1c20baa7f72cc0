"""An emulated strip. It reads packets as a receiver does, and is wired as its id says."""

import numpy as np

from ...art.arrays import Floats
from ..emulator import Emulator
from .model import StripModel


class StripEmulator(Emulator):
    """Keeps the channels that have been received, and works out the picture only when someone looks at it."""

    model: StripModel

    def __init__(self, model: StripModel) -> None:
        super().__init__(model)
        self._channels = bytearray(len(model.surface.leds) * len(model.order))
        self._shown = self._channels if model.protocol != "ddp" else bytes(self._channels)  # DDP shows on a push.
        self._segments = {each.universe: each for each in model.segments} if model.protocol != "ddp" else {}
        # Each channel adds its level to some of red, green and blue.
        gains = {"r": (1, 0, 0), "g": (0, 1, 0), "b": (0, 0, 1), "w": (1, 1, 1)}
        # A letter may occur twice in the order. Only its first channel counts, and the others give no light.
        first_uses = [letter if model.order.index(letter) == index else "0" for index, letter in enumerate(model.order)]
        self._gains = np.array([gains.get(letter, (0, 0, 0)) for letter in first_uses], np.float32) / 255

    @property
    def leds(self) -> Floats:
        levels = np.frombuffer(self._shown, np.uint8).reshape(-1, len(self.model.order))
        along_wire = np.minimum(levels @ self._gains, 1) ** np.float32(1 / self.model.gamma)
        surface = self.model.surface
        lines = along_wire.reshape(surface.cols if self.model.columns else surface.rows, -1, 3)
        if self.model.serpentine:
            lines[1::2] = np.flip(lines[1::2], axis=1).copy()
        leds: Floats = (lines.swapaxes(0, 1) if self.model.columns else lines).reshape(-1, 3)
        return leds

    def _receive(self, message: bytes) -> None:
        if message.startswith(b"Art-Net\0\x00\x50"):
            self._receive_universe(message[14] + 256 * message[15], message[18 : 18 + 256 * message[16] + message[17]])
        elif message[4:13] == b"ASC-E1.17":
            count = 256 * message[123] + message[124]  # This includes the start code.
            self._receive_universe(256 * message[113] + message[114], message[126 : 125 + count])
        elif message[0] >> 6 == 1:  # These two bits are DDP's version.
            self._store(int.from_bytes(message[4:8]), message[10 : 10 + int.from_bytes(message[8:10])])
            if message[0] & 1:
                self._shown = bytes(self._channels)

    def _receive_universe(self, number: int, channels: bytes) -> None:
        _, offset, start, stop = self._segments[number]
        self._store(start, channels[offset : offset + stop - start])

    def _store(self, start: int, data: bytes) -> None:
        memoryview(self._channels)[start : start + len(data)] = data  # Data past the end raises ValueError.
