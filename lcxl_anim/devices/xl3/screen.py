"""The screen, paced by the device's acknowledgement: one bitmap in flight, and the newest sent when the reply comes."""

import math
from collections import deque

import numpy as np

from ...art.arrays import Floats
from ...art.dither import dither
from ...clock.beats import FrameTime
from ..model import Model
from .protocol import POP_UPS, STATIONARY

REPLY_TIMEOUT = 0.55  # replies take about 70 ms, and one has been seen at 340 ms
MIN_USUAL_DELAY, MAX_USUAL_DELAY = 0.066, 0.072  # of the usual ones that have been published
MAX_EXPECTED_DELAY = 0.1  # for a beat: a freak reply must not cost more than a picture
REPLY_SPREAD = 0.003  # how much sooner or later than the last ones a reply may come
BLANK = bytes(1216)
BITMAP_SIZE = len(BLANK) + 9  # with its header, command, target and end
_NO_POP_UP, _DEFAULT_POP_UP, CANCEL, TRIGGER = 0x04, 0x64, 0x00, 0x7F  # display configurations
_GATHER = np.array(0x4020_1008_0402_0100, "<u8")


def pack(screen: Floats) -> bytes:
    """19 bytes a row, seven pixels a byte, the leftmost in bit 6."""
    pixels = np.zeros(64 * 19 * 7 + 1, bool)
    pixels[:-1].reshape(64, 19 * 7)[:, :128] = dither(screen)
    # Read each run of seven pixels as the low bytes of one integer; the product gathers their bits in its top byte.
    runs = np.ndarray((1216,), "<u8", pixels, strides=(7,))
    return bytes((runs * _GATHER).view(np.uint8)[7::8].tobytes())


class Screen:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.picture: Floats | None = None  # the sketches' newest
        self.pinned: tuple[int, bytes] | None = None  # a target and a bitmap from a command, shown instead
        self.sent_at = math.inf  # of the bitmap in flight
        self.bitmaps_sent = self.pictures = 0  # the second is how many the device has acknowledged
        self.reply, self.reply_delay = b"", 0.0  # the latest
        self.configured: dict[int, int] = {}  # pop-ups that are not at their default, which outlives the host
        self._showing: tuple[int, bytes] | None = None  # None while the device shows its own display
        self._packed_picture: Floats | None = None  # the picture that was last looked at
        self._is_on_beat, self._beat_due = (
            False,
            math.inf,
        )  # whether `picture` is a beat's, and when the next one is due
        self._delays = deque([MAX_USUAL_DELAY], maxlen=8)

    def offer(self, picture: Floats | None, when: FrameTime) -> None:
        self.picture, self._is_on_beat, self._beat_due = picture, when.on_beat, when.next_beat_due

    def forget(self) -> None:
        """What the device shows is unknown: set it up again with the next picture."""
        self._showing = self._showing and (self._showing[0], b"")
        self._packed_picture = None
        self.configured = {target: -1 if config == _NO_POP_UP else config for target, config in self.configured.items()}

    def acknowledge(self, reply: bytes, now: float) -> None:
        if self.sent_at < math.inf:
            self.reply, self.reply_delay = reply, now - self.sent_at
            self._delays.append(min(self.reply_delay, MAX_EXPECTED_DELAY))
            self.sent_at, self.pictures = math.inf, self.pictures + 1

    def messages(self, now: float) -> list[bytes]:
        if self.sent_at < math.inf:
            if now < self.sent_at + REPLY_TIMEOUT:
                return []  # a bitmap sent now would be lost
            self.sent_at, self._packed_picture = math.inf, None
            self._showing = self._showing and (self._showing[0], b"")
        if not self._is_on_beat and now < self._beat_due < now + max(self._delays) + REPLY_SPREAD:
            return []  # it would still be in flight when the beat's picture is due
        if self.pinned:
            wanted, self._packed_picture = self.pinned, None
        elif self.picture is None:
            self._packed_picture = None
            return self.release(now) if self._showing else []
        elif self.picture is self._packed_picture:
            return []
        else:
            wanted, self._packed_picture = (STATIONARY, pack(self.picture)), self.picture
        if wanted == self._showing:
            return []
        # Value pop-ups would cover the picture.
        quiet = [] if self._showing and self._showing[1] else self.suppress_pop_ups(*POP_UPS)
        uncover = [self.configure(self._showing[0], CANCEL)] if self._showing and self._showing[0] > wanted[0] else []
        self._showing = wanted
        return [*quiet, *uncover, self._bitmap(*wanted, now)]

    def release(self, now: float) -> list[bytes]:
        """Blank the screen, and give the device its own display and pop-ups back."""
        messages = []
        if self._showing:
            target = self._showing[0]
            messages += [self._bitmap(target, BLANK, now), *[self.configure(target, CANCEL)] * (target != STATIONARY)]
            messages.append(self.configure(STATIONARY, TRIGGER))
        messages += [self._model.sysex(0x04, target, _DEFAULT_POP_UP) for target in self.configured]
        self._showing, self._packed_picture, self.configured = None, None, {}
        return messages

    def suppress_pop_ups(self, *targets: int) -> list[bytes]:
        """Stop controls' own pop-ups, unless the user has given them a text."""
        return [self.configure(target, _NO_POP_UP) for target in targets if self.configured.get(target, -1) < 0]

    def configure(self, target: int, config: int) -> bytes:
        if target in POP_UPS and config not in (CANCEL, TRIGGER):
            self.configured[target] = config
        return self._model.sysex(0x04, target, config)

    def text(self, target: int, arrangement: int, fields: list[bytes]) -> list[bytes]:
        """A control's text pops up when it is moved or touched; the other two targets show at once."""
        texts = [self._model.sysex(0x06, target, number, *field) for number, field in enumerate(fields)]
        if target in POP_UPS:
            return [self.configure(target, 0x60 | arrangement), *texts]
        return [self.configure(target, arrangement), *texts, self.configure(target, TRIGGER)]

    def _bitmap(self, target: int, bitmap: bytes, now: float) -> bytes:
        self.sent_at, self.bitmaps_sent = now, self.bitmaps_sent + 1
        return self._model.header + bytes([0x09, target]) + bitmap + b"\xf7"  # the guide's closing 7F is a misprint
