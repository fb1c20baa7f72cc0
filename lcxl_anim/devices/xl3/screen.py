"""The host's side of the XL 3's screen: packing pictures into bitmaps, and choosing when to send them."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ...art.arrays import Floats
from ...art.dither import dither
from ...clock.beats import FrameTime
from ..model import Model
from .protocol import CANCEL, CONFIGURE_DISPLAY, POP_UPS, SET_BITMAP, SET_TEXT, STATIONARY, TRIGGER

# The device replies to each bitmap. These are all in seconds.
REPLY_TIMEOUT = 0.55  # Replies take about 70 ms, but one has been seen at 340 ms.
MIN_USUAL_DELAY = 0.066  # This and the next are the range of the usual delays that owners have published.
MAX_USUAL_DELAY = 0.072
MAX_EXPECTED_DELAY = 0.1  # This limits the wait for a beat, so that one freak reply costs at most one picture.
REPLY_JITTER = 0.003  # A reply may come this much sooner or later than the recent ones did.

BLANK = bytes(1216)
BITMAP_SIZE = len(BLANK) + 9  # The bytes in a whole message, with its header, command, target and F7.

# These are configurations of a control's display.
_POP_UP_FLAGS = 0x60  # These bits make it pop up when the control is moved or touched.
_DEFAULT_POP_UP = 0x64
_NO_POP_UP = 0x04
_UNKNOWN_CONFIG = -1  # This is never sent. It marks a pop-up that must be suppressed again.

_BIT_GATHERER = np.array(0x4020_1008_0402_0100, "<u8")  # See `pack`.


class Bitmap(NamedTuple):
    """A packed picture, and the display target that it is for."""

    target: int
    data: bytes


def pack(screen: Floats) -> bytes:
    """Dither a picture and pack it: 19 bytes to a row and seven pixels to a byte, with the leftmost in bit 6."""
    pixels = np.zeros(64 * 19 * 7 + 1, bool)
    pixels[:-1].reshape(64, 19 * 7)[:, :128] = dither(screen)
    # Each run of seven pixels is read as the low bytes of one 64-bit integer, which is why `pixels` has a spare byte.
    # The multiplication then gathers their seven bits in the top byte.
    runs = np.ndarray((1216,), "<u8", pixels, strides=(7,))
    top_bytes = (runs * _BIT_GATHERER).view(np.uint8)[7::8]
    return bytes(top_bytes.tobytes())


class Screen:
    """Sends pictures to the screen at the pace of the device's replies.

    One bitmap is in flight at a time. When its reply comes, the newest picture is sent.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.picture: Floats | None = None  # The sketches' newest picture.
        self.pinned: Bitmap | None = None  # A bitmap from a command, which is shown in place of that.
        self.sent_at = math.inf  # The time at which the bitmap in flight was sent, or infinity if there is none.
        self.bitmaps_sent = 0
        self.bitmaps_acknowledged = 0
        self.reply = b""  # The latest acknowledgement.
        self.reply_delay = 0.0  # The seconds that it took.
        self._recent_delays = deque([MAX_USUAL_DELAY], maxlen=8)
        # The pop-ups that have been reconfigured. They must be restored, as the device keeps them after the host goes.
        self._pop_up_configs: dict[int, int] = {}
        # The bitmap on the screen, with empty data if that is unknown. None while the device shows its own display.
        self._shown: Bitmap | None = None
        self._packed_picture: Floats | None = None  # The picture that was packed last, which need not be packed again.
        self._is_on_beat = False  # True if `picture` was drawn for a beat.
        self._next_beat_due = math.inf
        self._hides_pinned = False  # True if `picture` is a blackout.

    def offer(self, picture: Floats | None, when: FrameTime, hides_pinned: bool) -> None:
        """Take a frame's picture, in place of any that has not been sent."""
        self.picture = picture
        self._hides_pinned = hides_pinned
        self._is_on_beat = when.is_on_beat
        self._next_beat_due = when.next_beat_due

    def forget(self) -> None:
        """Forget what the device shows, so that the screen is set up again with the next picture."""
        self._forget_bitmap()
        for target, config in self._pop_up_configs.items():
            if config == _NO_POP_UP:
                self._pop_up_configs[target] = _UNKNOWN_CONFIG

    def acknowledge(self, reply: bytes, now: float) -> None:
        """Handle the device's reply to the bitmap in flight."""
        if self.sent_at < math.inf:
            self.reply = reply
            self.reply_delay = now - self.sent_at
            self._recent_delays.append(min(self.reply_delay, MAX_EXPECTED_DELAY))
            self.sent_at = math.inf
            self.bitmaps_acknowledged += 1

    def take_messages(self, now: float) -> list[bytes]:
        """Return the messages that bring the screen up to date, or none if it is not the time to send them."""
        if self.sent_at < math.inf:
            if now < self.sent_at + REPLY_TIMEOUT:
                return []  # A bitmap that was sent before the reply would be lost.
            self.sent_at = math.inf
            self._forget_bitmap()
        if not self._is_on_beat and now < self._next_beat_due < now + max(self._recent_delays) + REPLY_JITTER:
            return []  # The bitmap would still be in flight when the beat's picture is due.
        if self.pinned and not self._hides_pinned:
            self._packed_picture = None
            return self._show_bitmap(self.pinned, now)
        if self.picture is None:
            self._packed_picture = None
            return self.release(now) if self._shown else []
        if self.picture is self._packed_picture:
            return []
        bitmap = Bitmap(STATIONARY, pack(self.picture))
        self._packed_picture = self.picture
        return self._show_bitmap(bitmap, now)

    def release(self, now: float) -> list[bytes]:
        """Return the messages that blank the screen, and give the device its own display and pop-ups back."""
        messages = []
        if self._shown:
            target = self._shown.target
            messages.append(self._start_transfer(Bitmap(target, BLANK), now))
            if target != STATIONARY:
                messages.append(self.configure(target, CANCEL))
            messages.append(self.configure(STATIONARY, TRIGGER))
        messages += [self._model.sysex(CONFIGURE_DISPLAY, target, _DEFAULT_POP_UP) for target in self._pop_up_configs]
        self._shown = None
        self._packed_picture = None
        self._pop_up_configs = {}
        return messages

    def suppress_pop_ups(self, *targets: int) -> list[bytes]:
        """Return the messages that turn controls' own pop-ups off, except for those that the user has given a text."""
        return [
            self.configure(target, _NO_POP_UP)
            for target in targets
            if self._pop_up_configs.get(target, _UNKNOWN_CONFIG) == _UNKNOWN_CONFIG
        ]

    def configure(self, target: int, config: int) -> bytes:
        """Return the message that configures a display, and record any change to a pop-up."""
        if target in POP_UPS and config not in (CANCEL, TRIGGER):
            self._pop_up_configs[target] = config
        return self._model.sysex(CONFIGURE_DISPLAY, target, config)

    def show_text(self, target: int, arrangement: int, fields: list[bytes]) -> list[bytes]:
        """Return the messages that set a display's text.

        A control's text pops up when the control is moved or touched. The other two targets show theirs at once.
        """
        texts = [self._model.sysex(SET_TEXT, target, index, *field) for index, field in enumerate(fields)]
        if target in POP_UPS:
            return [self.configure(target, _POP_UP_FLAGS | arrangement), *texts]
        return [self.configure(target, arrangement), *texts, self.configure(target, TRIGGER)]

    def _forget_bitmap(self) -> None:
        if self._shown:
            self._shown = Bitmap(self._shown.target, b"")
        self._packed_picture = None

    def _show_bitmap(self, bitmap: Bitmap, now: float) -> list[bytes]:
        shown = self._shown
        if bitmap == shown:
            return []
        messages = []
        if shown is None or not shown.data:
            messages += self.suppress_pop_ups(*POP_UPS)  # They would cover the picture.
        if shown and shown.target > bitmap.target:  # The temporary display would cover the stationary one.
            messages.append(self.configure(shown.target, CANCEL))
        self._shown = bitmap
        messages.append(self._start_transfer(bitmap, now))
        return messages

    def _start_transfer(self, bitmap: Bitmap, now: float) -> bytes:
        """Record that a bitmap is in flight, and return its message."""
        self.sent_at = now
        self.bitmaps_sent += 1
        # Novation's guide ends this message with 7F, which is a misprint for F7.
        return self._model.header + bytes([SET_BITMAP, bitmap.target]) + bitmap.data + b"\xf7"
