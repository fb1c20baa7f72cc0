"""The flags that commands share. Most are made from a show's settings."""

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
LayoutFlag = Annotated[str | None, Option(metavar="drum|xy", help="Where a .mid light show's notes lie.")]
PaletteFlag = Annotated[str | None, Option(metavar="FILE", help="A palette file, for a .mid light show.")]


def make_source(sketch: str, layout: str | None, palette: str | None) -> SketchSource:
    return SketchSource(sketch, **{name: value for name, value in (("layout", layout), ("palette", palette)) if value})


def make_option(setting: str) -> Any:
    info = SETTINGS[setting].info
    return Option(f"--{setting.replace('_', '-')}", metavar=info.metavar, help=info.help)


def with_show_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each setting. They reach it as `**settings`, ready to be handed to `Show`."""

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        command(**given | {name: setting.info.from_flag(given[name]) for name, setting in SETTINGS.items()})

    *own, _ = inspect.signature(command).parameters.values()
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=default,
            annotation=Annotated[info.flag_type or kind, make_option(name)],
        )
        for name, (default, kind, info) in SETTINGS.items()
    ]
    vars(with_flags)["__signature__"] = inspect.Signature([*own, *flags])
    return with_flags
