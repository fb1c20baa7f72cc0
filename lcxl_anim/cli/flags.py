"""The arguments and flags that several commands share. Most of the flags are generated from a show's settings."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from ..engine.settings import SETTINGS
from ..playback.source import SketchSource

SketchArgument = Annotated[
    str, Argument(metavar="SKETCH", help="file.py, file.py:name, a bundled sketch, a .mid light show, or a picture.")
]
LayoutFlag = Annotated[str | None, Option(metavar="drum|xy", help="How a .mid light show's notes map to pads.")]
StartFlag = Annotated[str | None, Option(metavar="TIME", help="Start at this time of the song, such as 1:23.5.")]
RecordFlag = Annotated[str | None, Option(metavar="FILE", help="Record the show as an .mp4, or in another format.")]
PaletteFlag = Annotated[str | None, Option(metavar="FILE", help="A palette file, for a .mid light show.")]


def make_source(sketch: str, layout: str | None, palette: str | None) -> SketchSource:
    options = {"layout": layout, "palette": palette}
    return SketchSource(sketch, **{name: value for name, value in options.items() if value})


def make_option(setting: str) -> Any:
    """Return the Typer option for one of a show's settings."""
    info = SETTINGS[setting].info
    return Option(f"--{setting.replace('_', '-')}", metavar=info.metavar, help=info.help)


def with_show_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each setting. The command gets them as `**settings`, ready to pass to `Show`."""

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        settings = {name: setting.info.from_flag(arguments[name]) for name, setting in SETTINGS.items()}
        command(**(arguments | settings))

    # Typer finds a command's flags in its signature, so the final `**settings` is replaced with one parameter each.
    *declared, _ = inspect.signature(command).parameters.values()
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=default,
            annotation=Annotated[info.flag_type or value_type, make_option(name)],
        )
        for name, (default, value_type, info) in SETTINGS.items()
    ]
    # Typer reads `__signature__`. It is set through `vars`, because mypy knows of no such attribute on a function.
    vars(with_flags)["__signature__"] = inspect.Signature([*declared, *flags])
    return with_flags
