"""The flags that commands share. Most are made from a show's settings."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from ..engine.settings import DECLARED
from ..playback.source import Source

SketchText = Annotated[
    str, Argument(metavar="SKETCH", help="file.py, file.py:name, a bundled sketch, a .mid light show, or a picture.")
]
LayoutFlag = Annotated[str | None, Option(metavar="drum|xy", help="Where a .mid light show's notes lie.")]
PaletteFlag = Annotated[str | None, Option(metavar="FILE", help="A palette file, for a .mid light show.")]


def source_of(sketch: str, layout: str | None, palette: str | None) -> Source:
    return Source(sketch, **{name: value for name, value in (("layout", layout), ("palette", palette)) if value})


def flag(setting: str) -> Any:
    about = DECLARED[setting].about
    return Option(f"--{setting.replace('_', '-')}", metavar=about.metavar, help=about.help)


def with_show_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each setting. They reach it as `**settings`, ready to be handed to `Show`."""

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        command(**given | {name: setting.about.from_flag(given[name]) for name, setting in DECLARED.items()})

    *own, _ = inspect.signature(command).parameters.values()
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=default,
            annotation=Annotated[about.flag_type or kind, flag(name)],
        )
        for name, (default, kind, about) in DECLARED.items()
    ]
    vars(with_flags)["__signature__"] = inspect.Signature([*own, *flags])
    return with_flags
