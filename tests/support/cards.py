"""A fake sound card that runs in virtual time."""

from collections import deque
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np

from lcxl_anim.util import extras

from .sounds import RATE

BLOCK_SIZE = 441


class FakeSoundCard:
    """Stands in for the sounddevice module. All its inputs record `audio`, which starts when the card is made.

    `names` lists the inputs: empty it to unplug them. `played` collects the blocks that are written to the output.
    """

    default = SimpleNamespace(device=(1, 0))

    def __init__(self, world, patch, audio=(), names=("USB Mic", "USB Line"), loops=False):
        self.world = world
        self.start_time = world.time
        self.audio = np.asarray(audio, np.float32)
        self.names = names
        self.is_looping = loops
        self.played = []
        fallback = extras.import_module
        patch.setattr(extras, "import_module", lambda name: self if name == "sounddevice" else fallback(name))
        patch.setattr("lcxl_anim.audio.live_source.Capture", lambda audio_input, now: FakeCapture(self))

    def _terminate(self):
        pass

    def _initialize(self):
        pass

    def query_hostapis(self):
        return [{"name": "ALSA", "default_input_device": 1}]

    def query_devices(self):
        common = {"hostapi": 0, "max_input_channels": 2, "default_samplerate": RATE}
        return [{"name": name, "index": index, **common} for index, name in enumerate(self.names)]

    @contextmanager
    def OutputStream(self, rate, **options):
        yield SimpleNamespace(latency=0.1, write=self.played.append)


class FakeCapture:
    """A capture with no thread. The blocks that are due are made whenever `blocks` is read."""

    error = ""

    def __init__(self, card):
        self._card = card
        self._blocks = deque()
        self._position = round((card.world.time - card.start_time) * RATE)

    @property
    def blocks(self):
        card = self._card
        while card.names:
            arrival = card.start_time + (self._position + BLOCK_SIZE) / RATE
            if arrival > card.world.time:
                break
            start = self._position % len(card.audio) if card.is_looping else self._position
            samples = card.audio[start : start + BLOCK_SIZE]
            block = np.zeros((BLOCK_SIZE, 2), np.float32)
            block[: len(samples)] = samples[:, None]
            self._blocks.append((block, arrival))
            self._position += BLOCK_SIZE
        return self._blocks

    def close(self):
        pass
