"""The arrays that a part draws on."""

from __future__ import annotations

from ..art.arrays import Doubles, Picture, clip_levels, make_read_only
from ..devices.surface import Surface
from ..frame.context import FrameContext
from ..frame.frame import Frame, FrameData, FrameOwner, Sketch
from ..frame.midi_requests import MidiRequest
from ..frame.state import State
from .diagnostics import draw_return_value, has_drawn


class FrameBuffer(FrameData):
    """A frame's data, with the steps that turn it into a picture."""

    def __init__(self, owner: FrameOwner, surface: Surface, x: Doubles, state: State) -> None:
        super().__init__(owner, surface, x, state)
        self.frame = Frame(self)
        self.inner: list[FrameBuffer] = []  # One for each transform that is drawn on this buffer.
        self.inner_count = 0  # How many of those this frame has used.
        self.previous_requests: list[MidiRequest] = []
        self._last_bytes = b""
        self._self_drawing: Sketch | None = None

    def begin(self, context: FrameContext) -> None:
        self.context = context
        self.inner_count = 0
        self.previous_requests = self.midi_requests
        self.midi_requests = []
        self.show_changes = []
        self.leds.fill(0)
        if self.screen is not None:
            self.screen.fill(0)

    def call(self, function: Sketch) -> None:
        result = function(self.frame)
        # A function that has ever drawn for itself returns things for reasons of its own.
        if result is not None and function is not self._self_drawing:
            if has_drawn(self):
                self._self_drawing = function
            else:
                draw_return_value(result, self.frame, self)

    def put(self, picture: Picture) -> None:
        self.leds[:] = picture.leds
        if picture.screen is not None:
            self.frame.screen[:] = picture.screen

    def finish(self) -> Picture:
        """Return the picture, clipped. A still picture keeps its array, so that the pacer can skip it."""
        if (drawn := self.leds.tobytes()) != self._last_bytes:
            self._last_bytes = drawn
            self.last = make_read_only(clip_levels(self.leds))
        self.last_screen = None if self.screen is None else clip_levels(self.screen)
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
        clone.smoothed = dict(self.smoothed)
        clone.inner = [each.clone(owner, state) for each in self.inner]
        return clone

    def forget_version(self) -> None:
        """Start a new version of the sketch, which may leave the screen to the device."""
        self.screen = None
        self.midi_requests = []
        for each in self.inner:
            each.forget_version()
