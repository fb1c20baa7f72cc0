"""Draw shapes, text and images on a canvas: `f.grid`, `f.screen`, or a slice of either.

    draw.rect(f.grid, 0, 0, 4, 2, "red")
    draw.text(f.screen, "Hello")

Positions are in pixels from the top left, and whatever falls outside the canvas is cut off.
`color` is white by default. It is any colour, or an array of them that broadcasts over the canvas.
"""

# Nothing else is imported or defined here, so that `draw.<Tab>` offers only the drawing functions.
from .image import picture
from .shapes import bars, circle, fill, line, plot, rect
from .text import scroll, text

__all__ = ["bars", "circle", "fill", "line", "picture", "plot", "rect", "scroll", "text"]
