"""The arrays that a part draws on."""

from __future__ import annotations

import numpy as np

from ..art.arrays import SCREEN_SHAPE, Doubles, Picture, clip_levels, make_read_only
from ..compose.blend import DARK_SCREEN, get_dark_picture
from ..devices.surface import Surface
from ..frame.context import FrameContext
from ..frame.frame import Frame, FrameData, FrameOwner, Sketch
from ..frame.midi_requests import MidiRequest
from ..frame.state import State
from .diagnostics import WRONG_SCALE, draw_return_value, has_drawn, has_wrong_scale


class FrameBuffer(FrameData):
    """A frame's data, with the steps that turn it into a picture.

    Most combinators only pass finished pictures on. So the arrays are not filled until somebody calls `open` to draw on
    them, and until then `put` just keeps the picture that it is given.
    """

    def __init__(self, owner: FrameOwner, surface: Surface, x: Doubles, state: State) -> None:
        super().__init__(owner, surface, x, state)
        self.inner: list[FrameBuffer] = []  # One for each transform that is drawn on this buffer.
        self.inner_count = 0  # How many of those this frame has used.
        self.previous_requests: list[MidiRequest] = []
        self._frame = Frame(self)
        self._dark = get_dark_picture(len(surface.leds))
        self._kept: Picture | None = self._dark  # What has been drawn, or None once the arrays hold that.
        self.last = self._dark.leds
        # The arrays as they were when `last` and `last_screen` were made from them.
        self._last_bytes = self.last.tobytes()
        self._last_screen_bytes = b""
        self._self_drawing: Sketch | None = None

    def begin(self, context: FrameContext) -> None:
        self.context = context
        self.inner_count = 0
        self.previous_requests = self.midi_requests
        self.midi_requests = []
        self.show_changes = []
        self._kept = self._dark if self.screen is None else Picture(self._dark.leds, DARK_SCREEN)

    def open(self) -> Frame:
        """Return the frame to draw on. Its arrays hold what has been drawn so far."""
        if kept := self._kept:
            self._kept = None
            self.put(kept)
        return self._frame

    @property
    def drawn(self) -> Picture:
        return self._kept or Picture(self.leds, self.screen)

    def call(self, function: Sketch) -> None:
        result = function(self.open())
        # A function that has ever drawn for itself returns things for reasons of its own.
        if result is not None and function is not self._self_drawing:
            if has_drawn(self):
                self._self_drawing = function
            else:
                draw_return_value(result, self._frame, self)

    def put(self, picture: Picture) -> None:
        """Replace what has been drawn. A picture with no screen leaves the screen as it is."""
        if picture.screen is not None and self.screen is None:
            self.screen = np.zeros(SCREEN_SHAPE, np.float32)
        if self._kept is None:
            self.leds[:] = picture.leds
            if picture.screen is not None:
                self._frame.screen[:] = picture.screen
        elif picture.screen is None and self._kept.screen is not None:
            self._kept = Picture(picture.leds, self._kept.screen)
        else:
            self._kept = picture

    def finish(self) -> Picture:
        """Return the picture, clipped. A still picture keeps its arrays, so that later steps can skip it."""
        if kept := self._kept:
            self.last, self.last_screen = kept
            self._last_bytes = self._last_screen_bytes = b""
            make_read_only(kept.leds)
            return kept
        if (drawn := self.leds.tobytes()) != self._last_bytes:
            self._last_bytes = drawn
            self.last = make_read_only(clip_levels(self.leds))
            if has_wrong_scale(self.leds):
                self.owner.advise(WRONG_SCALE)
        if self.screen is None:
            self._last_screen_bytes = b""
            self.last_screen = None
        elif (drawn := self.screen.tobytes()) != self._last_screen_bytes:
            self._last_screen_bytes = drawn
            self.last_screen = clip_levels(self.screen)
        return Picture(self.last, self.last_screen)

    def get_inner(self, surface: Surface) -> FrameBuffer:
        """Return the buffer for the next transform in this frame. It shares this one's state."""
        index = self.inner_count
        self.inner_count += 1
        if index == len(self.inner) or self.inner[index].surface is not surface:
            x = self.x if surface is self.surface else surface.x
            self.inner[index : index + 1] = [FrameBuffer(self.owner, surface, x, self.state)]
        return self.inner[index]

    def clone(self, owner: FrameOwner, state: State) -> FrameBuffer:
        """Return a buffer that remembers the same last frame."""
        clone = FrameBuffer(owner, self.surface, self.x, state)
        clone.last = self.last
        clone.last_screen = self.last_screen
        clone._last_bytes = self._last_bytes
        clone.smoothed = dict(self.smoothed)
        clone.inner = [each.clone(owner, state) for each in self.inner]
        return clone

    def forget_version(self) -> None:
        """Start a new version of the sketch, which may leave the screen to the device."""
        self.screen = None
        self.midi_requests = []
        for each in self.inner:
            each.forget_version()
