"""A sound card in virtual time."""

from collections import deque
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np

from lcxl_anim.util import extras

from .sounds import RATE

BLOCK = 441


class Card:
    """It stands in for sounddevice. Its inputs all hear `sound`, from the moment at which it was made."""

    def __init__(self, world, patch, sound=(), names=("USB Mic", "USB Line"), loops=False):
        self.world, self.began, self.sound, self.names = world, world.time, np.asarray(sound, np.float32), names
        self.played, self.loops = [], loops
        fallback = extras.import_module
        patch.setattr(extras, "import_module", lambda name: self if name == "sounddevice" else fallback(name))
        patch.setattr("lcxl_anim.audio.live_source.Capture", lambda input, now: Capture(self))

    default = SimpleNamespace(device=(1, 0))

    def _terminate(self):
        pass

    _initialize = _terminate

    def query_hostapis(self):
        return [{"name": "ALSA", "default_input_device": 1}]

    def query_devices(self):
        facts = {"hostapi": 0, "max_input_channels": 2, "default_samplerate": RATE}
        return [{"name": name, "index": index, **facts} for index, name in enumerate(self.names)]

    @contextmanager
    def OutputStream(self, rate, **options):
        yield SimpleNamespace(latency=0.1, write=self.played.append)


class Capture:
    """Its blocks come when they are looked for, as there is no thread."""

    error = ""

    def __init__(self, card):
        self._card, self._blocks, self._at = card, deque(), round((card.world.time - card.began) * RATE)

    @property
    def blocks(self):
        card = self._card
        while card.names and (end := card.began + (self._at + BLOCK) / RATE) <= card.world.time:
            at = self._at % len(card.sound) if card.loops else self._at
            block, heard = np.zeros((BLOCK, 2), np.float32), card.sound[at : at + BLOCK]
            block[: len(heard)] = heard[:, None]
            self._blocks.append((block, end))
            self._at += BLOCK
        return self._blocks

    def close(self):
        pass
