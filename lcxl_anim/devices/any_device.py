"""The declared type of `show.device`."""

from typing import Any

from .redgreen.commands import LaunchControl, Launchpad
from .xl3.commands import LaunchControl3


class AnyDevice(LaunchControl3, Launchpad, LaunchControl):
    """A controller with the commands of every model, so that editors can complete them without knowing the model.

    A real device has only the commands of its own model.
    """

    _driver: Any
