"""The flags that several commands share. Most of them are generated from a show's settings."""

from collections.abc import Callable
from typing import Any, TypeVar, get_args

import click

from ..engine.settings import SETTINGS
from ..playback.source import SketchSource

Command = TypeVar("Command", bound=Callable[..., Any])

layout_flag = click.option("--layout", metavar="drum|xy", help="How a .mid light show's notes map to pads.")
palette_flag = click.option("--palette", metavar="FILE", help="A palette file, for a .mid light show.")
start_flag = click.option("--start", metavar="TIME", help="Start at this time of the song, such as 1:23.5.")
record_flag = click.option("--record", metavar="FILE", help="Record the show as an .mp4, or in another format.")


def make_source(sketch: str, layout: str | None, palette: str | None) -> SketchSource:
    options = {"layout": layout, "palette": palette}
    return SketchSource(sketch, **{name: value for name, value in options.items() if value})


def setting_flag(name: str, default: object = None) -> Callable[[Command], Command]:
    """Return a decorator that gives a command the flag for one of a show's settings, perhaps with another default."""
    setting = SETTINGS[name]
    allowed_types = get_args(setting.type) or (setting.type,)
    flag_type = next((each for each in (bool, int, float) if each in allowed_types), str)
    return click.option(
        f"--{name.replace('_', '-')}",
        type=flag_type,
        is_flag=flag_type is bool,
        multiple=setting.info.is_repeatable,
        default=default or setting.default,
        show_default=bool(default or setting.default),
        metavar=setting.info.metavar,
        help=setting.info.help,
        callback=lambda context, flag, value: setting.info.from_flag(value),
    )


def all_setting_flags(command: Command) -> Command:
    """Give a command a flag for each setting. The command gets them as `**settings`, ready to pass to `Show`."""
    for name in reversed(SETTINGS):  # Decorators are applied from the last to the first.
        command = setting_flag(name)(command)
    return command
