"""Live-code light shows on Novation controllers. What is listed here, and `clock.ClockFollower`, is the public API."""

from .art import draw
from .art.colors import color, gradient, hsv, mix
from .art.rhythm import euclid, steps
from .art.waves import ease_in, ease_in_out, ease_out, noise, pulse, saw, sine, square, triangle
from .compose.blend import layer, stack
from .compose.launch import launch
from .compose.media import clip, picture
from .compose.sequence import sequence
from .compose.transform import mirror, region, rotate, shift, speed
from .controls import Event
from .formats.custom_mode import CustomMode
from .frame import Frame
from .recording import Recording, render
from .show import Show

__all__ = [
    "CustomMode", "Event", "Frame", "Recording", "Show", "clip", "color", "draw", "ease_in", "ease_in_out", "ease_out",
    "euclid", "gradient", "hsv", "launch", "layer", "mirror", "mix", "noise", "picture", "pulse", "region", "render",
    "rotate", "saw", "sequence", "shift", "sine", "speed", "square", "stack", "steps", "triangle",
]  # fmt: skip
