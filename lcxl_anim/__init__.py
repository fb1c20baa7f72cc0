"""Live-code light shows on Novation controllers.

    from lcxl_anim import Show, hsv

    show = Show()

    @show.play
    def rainbow(f):
        f.leds = hsv(f.x + f.bar)

`Show` plays sketches in real time, and `render` draws them for saving to a file. The public API is the names in
`__all__`, and `clock.ClockFollower`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import clock as clock
from .art import draw
from .art.colors import color, gradient, hsv, mix
from .art.rhythm import euclid, steps
from .art.space import blur, places, polar, warp
from .art.waves import chance, ease_in, ease_in_out, ease_out, noise, pulse, saw, sine, square, triangle
from .compose.cues import cues
from .compose.launch import launch
from .compose.light_show import clip, notes
from .compose.media import picture
from .compose.scenes import scenes
from .compose.sequence import sequence
from .compose.stack import layer, stack
from .compose.transform import mirror, region, rotate, shift, speed
from .devices.events import Event
from .frame.frame import Frame


def load_ipython_extension(shell: object) -> None:
    """Set up live coding in IPython or Jupyter. IPython calls this for `%load_ext lcxl_anim`."""
    import_module(".ipython.extension", __name__).load(shell)


def unload_ipython_extension(shell: object) -> None:
    """Undo `%load_ext lcxl_anim`. IPython calls this for `%unload_ext lcxl_anim`."""
    import_module(".ipython.extension", __name__).unload(shell)


if TYPE_CHECKING:
    from .export.recording import Recording, render
    from .formats.custom_mode import CustomMode
    from .show import Show
else:
    # These are imported on first use. They bring in the engine and every model's tables, which a sketch does not need.
    _LAZY_MODULES = {
        "CustomMode": "formats.custom_mode",
        "Recording": "export.recording",
        "render": "export.recording",
        "Show": "show",
    }

    def __getattr__(name: str) -> object:
        if name not in _LAZY_MODULES:
            raise AttributeError(f"module 'lcxl_anim' has no attribute {name!r}")
        module = import_module(f".{_LAZY_MODULES[name]}", __name__)
        return getattr(module, name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "CustomMode", "Event", "Frame", "Recording", "Show", "blur", "chance", "clip", "color", "cues", "draw", "ease_in",
    "ease_in_out", "ease_out", "euclid", "gradient", "hsv", "launch", "layer", "mirror", "mix", "noise", "notes",
    "picture", "places", "polar", "pulse", "region", "render", "rotate", "saw", "scenes", "sequence", "shift", "sine",
    "speed", "square", "stack", "steps", "triangle", "warp",
]  # fmt: skip
