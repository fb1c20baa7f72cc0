"""The `render` command, which saves a sketch as a file."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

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
from .flags import layout_flag, make_source, palette_flag, setting_flag, start_flag
from .signals import exit_on_signals


@click.command()
@click.argument("sketch")
@click.option("--output", "-o", type=Path, required=True, metavar="FILE", help="A .gif, .mp4, .png, .npz or .mid file.")
@setting_flag("device")
@setting_flag("wall")
@click.option("--beats", type=float, metavar="N", help="How many beats: 4, or as many as --audio lasts.")
@click.option("--seconds", metavar="N", help="How many seconds, in place of --beats.")
@start_flag
@setting_flag("bpm")
@setting_flag("fps", default=30)
@setting_flag("beats_per_bar")
@click.option("--audio", metavar="FILE", help="A sound file, for f.audio and for an .mp4.")
@click.option("--sync", metavar="audio", help="Follow the beat of --audio.")
@click.option("--size", type=int, metavar="N", help="The long side of an .mp4, in pixels: 1080.")
@layout_flag
@palette_flag
def render(
    sketch: str,
    output: Path,
    device: list[str] | None,
    wall: int | None,
    beats: float | None,
    seconds: str | None,
    start: str | None,
    bpm: float,
    fps: float,
    beats_per_bar: float,
    audio: str | None,
    sync: str | None,
    size: int | None,
    layout: str | None,
    palette: str | None,
) -> None:
    """Render a sketch to a file. No controller is needed.

    SKETCH is file.py, file.py:name, a bundled sketch, a .mid light show, or a picture.
    """
    from rich.console import Console
    from rich.progress import Progress

    validate.positive("--beats-per-bar", beats_per_bar)
    source = make_source(sketch, layout, palette)
    console = Console(stderr=True)
    with _print_warnings():
        plan = RenderPlan(device, wall, beats, bpm, fps, beats_per_bar, audio, sync, start or 0, seconds)
    suffix = check_format(output, plan, size)
    inputs = [source.path]
    if plan.audio:
        inputs.append(expand_path(plan.audio))
    _check_not_an_input(expand_path(output), inputs)
    loaded_sketch = source.load()
    _check_not_an_input(expand_path(output), source.file.files())  # Only loading reveals which files it reads.
    with (
        exit_on_signals(),
        _print_warnings(),
        Progress(console=console, disable=not console.is_terminal) as progress,
    ):

        def track(items: Iterable[Any], total: int, description: str) -> Iterable[Any]:
            return progress.track(items, total, description=description)

        frames = _wrap_sketch_errors(source, draw_frames(loaded_sketch, plan))
        if suffix == ".mp4":
            save_video(output, plan, frames, size, track)
        else:
            Recording(plan, frames, track).save(output)
    print(make_printable(f"Saved {plan.frame_count} frames to {output}"))
    length = get_length(loaded_sketch) or 0
    if length > plan.beats and not (start or seconds):
        print(f"That is the first {plan.beats:g} beats of {length:g}. For all of it, add --beats {length:g}")


@contextmanager
def _print_warnings() -> Iterator[None]:
    """Print each warning as one plain line, without the place in our own code that it came from."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *location: print(make_printable(str(message)), file=sys.stderr)
        yield


def _check_not_an_input(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(each.exists() and output.samefile(each) for each in inputs):
        raise ValueError(f"{output} is the sketch itself, or a file that it reads; save to another file")


def _wrap_sketch_errors(source: SketchSource, frames: Iterator[DrawnFrame]) -> Iterator[DrawnFrame]:
    """Yield the frames, and turn any error in drawing them into a `SketchError`, which points to the user's line."""
    try:
        yield from frames
    except Exception as error:
        raise SketchError(make_failure(source.path.name, error)) from None
