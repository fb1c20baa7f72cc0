"""Shapes and text on `f.grid` or `f.screen` alike. Places are pixels from the top left; all clips at the edges."""

# Nothing else is imported or defined here, so that `draw.<Tab>` offers only what draws.
from .image import picture
from .shapes import bars, circle, fill, line, plot, rect
from .text import scroll, text

__all__ = ["bars", "circle", "fill", "line", "picture", "plot", "rect", "scroll", "text"]
