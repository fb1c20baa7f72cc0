"""The type of `show.device`."""

from typing import Any

from .redgreen.commands import LaunchControl, Launchpad
from .xl3.commands import LaunchControl3


class AnyDevice(LaunchControl3, Launchpad, LaunchControl):
    """Every model's commands, for editors to complete, as they cannot know the model. A real one has only its own."""

    _driver: Any
