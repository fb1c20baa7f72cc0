"""`render`."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..compose.composite import get_length
from ..export.formats import check_format, save_video
from ..export.offline import DrawnFrame, draw_frames
from ..export.plan import RenderPlan
from ..export.recording import Recording
from ..playback.source import SketchError, SketchSource
from ..runtime.failure import make_failure
from ..util import validate
from ..util.files import expand_path
from ..util.wording import make_printable
from .flags import LayoutFlag, PaletteFlag, SketchArgument, make_option, make_source
from .signals import exit_on_signals


def render(
    sketch: SketchArgument,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .gif, .mp4, .png, .npz or .mid file.")],
    device: Annotated[list[str] | None, make_option("device")] = None,
    wall: Annotated[int | None, make_option("wall")] = None,
    beats: Annotated[float | None, Option(metavar="N", help="How many beats: 4, or as many as --audio lasts.")] = None,
    bpm: Annotated[float, make_option("bpm")] = 120,
    fps: Annotated[float, make_option("fps")] = 30,
    beats_per_bar: Annotated[float, make_option("beats_per_bar")] = 4,
    audio: Annotated[str | None, Option(metavar="FILE", help="A sound file, for f.audio and for an .mp4.")] = None,
    sync: Annotated[str | None, Option(metavar="audio", help="Follow the beat of --audio.")] = None,
    size: Annotated[int | None, Option(metavar="N", help="The long side of an .mp4, in pixels: 1080.")] = None,
    layout: LayoutFlag = None,
    palette: PaletteFlag = None,
) -> None:
    """Draw a sketch in virtual time, and save it."""
    from rich.console import Console
    from rich.progress import Progress

    validate.positive("--beats-per-bar", beats_per_bar)
    source, console = make_source(sketch, layout, palette), Console(stderr=True)
    plan = RenderPlan(device or None, wall, beats, bpm, fps, beats_per_bar, audio, sync)
    kind = check_format(output, plan, size)
    _check_not_an_input(expand_path(output), [source.path, *([expand_path(plan.audio)] if plan.audio else [])])
    drawing = source.load()
    _check_not_an_input(expand_path(output), source.file.files())
    with (
        exit_on_signals(),
        warnings.catch_warnings(),
        Progress(console=console, disable=not console.is_terminal) as bars,
    ):
        warnings.showwarning = lambda message, *place: print(make_printable(str(message)), file=sys.stderr)

        def track(work: Iterable[Any], size: int, what: str) -> Iterable[Any]:
            return bars.track(work, size, description=what)

        frames = _wrap_sketch_errors(source, draw_frames(drawing, plan))
        if kind == ".mp4":
            save_video(output, plan, frames, size, track)
        else:
            Recording(plan, frames, track).save(output)
    print(make_printable(f"Saved {plan.frames} frames to {output}"))
    if (length := get_length(drawing) or 0) > plan.beats:
        print(f"That is the first {plan.beats:g} beats of {length:g}. For all of it, add --beats {length:g}")


def _check_not_an_input(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(each.exists() and output.samefile(each) for each in inputs):
        raise ValueError(f"{output} is the sketch itself, or a file that it reads; save to another file")


def _wrap_sketch_errors(source: SketchSource, frames: Iterator[DrawnFrame]) -> Iterator[DrawnFrame]:
    try:
        yield from frames
    except Exception as error:
        raise SketchError(make_failure(source.path.name, error)) from None
