"""`run`, `render` and `live`."""

import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from .. import checks
from ..compose.composite import length_of
from ..engine.offline import Drawn, draw_frames
from ..engine.plan import RenderPlan
from ..playback.source import BrokenSketch, Source
from ..recording import Recording, format_of
from ..runtime import process
from ..runtime.failure import failure_of
from ..show import Show
from .flags import SketchText, flag, with_show_flags


class Preview(StrEnum):
    terminal = "terminal"
    browser = "browser"
    none = "none"


class LivePreview(StrEnum):
    browser = "browser"
    none = "none"


@with_show_flags
def run(
    sketch: SketchText,
    seconds: Annotated[float | None, Option(metavar="N", help="Stop after this long.")] = None,
    preview: Annotated[Preview, Option(help="Where to show the controller.")] = Preview.terminal,
    **settings: Any,
) -> None:
    """Play a sketch, and take up each save of it on the next beat."""
    checks.number("--seconds", seconds or 0, 0)
    source = Source(sketch)
    source.load()  # before the controller is touched
    with _exiting_on_signals(), Show(**settings) as show:
        show.play(source)
        if preview is Preview.browser:
            print(f"The panel is at {show.preview()}", flush=True)
        if preview is Preview.terminal and sys.stdout.isatty():
            from .terminal import show_in_terminal

            show_in_terminal(show, seconds)
        else:
            show.wait(seconds)


@with_show_flags
def live(
    preview: Annotated[LivePreview | None, Option(help="Open the panel, or do not even offer it.")] = None,
    **settings: Any,
) -> None:
    """Start IPython with a show ready to play on."""
    from .shell import start_shell

    with Show(**settings) as show:
        opens = preview is LivePreview.browser
        offers = opens or (preview is None and not show.device.connected)
        start_shell(show, show.preview(open=opens) if offers else None)


def render(
    sketch: SketchText,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .gif, .png, .npz or .mid file.")],
    device: Annotated[list[str] | None, flag("device")] = None,
    wall: Annotated[int | None, flag("wall")] = None,
    beats: Annotated[float | None, Option(metavar="N", help="How many beats: 4, or as many as --audio lasts.")] = None,
    bpm: Annotated[float, flag("bpm")] = 120,
    fps: Annotated[float, flag("fps")] = 30,
    beats_per_bar: Annotated[float, flag("beats_per_bar")] = 4,
    audio: Annotated[str | None, Option(metavar="FILE", help="A sound file for f.audio.")] = None,
    sync: Annotated[str | None, Option(metavar="audio", help="Follow the beat of --audio.")] = None,
) -> None:
    """Draw a sketch in virtual time, and save it."""
    from rich.console import Console
    from rich.progress import Progress

    checks.positive("--beats-per-bar", beats_per_bar)
    source, console = Source(sketch), Console(stderr=True)
    if output.exists() and output.samefile(source.path):
        raise ValueError(f"{output} is the sketch itself; save to another file")
    with _exiting_on_signals(), Progress(console=console, transient=True, disable=not console.is_terminal) as bars:

        def track(work: Iterable[Any], size: int, what: str) -> Iterable[Any]:
            return bars.track(work, size, description=what)

        plan = RenderPlan(device or None, wall, beats, bpm, fps, beats_per_bar, audio, sync)
        format_of(output, plan)
        drawing = source.load()
        recording = Recording(plan, _blaming(source, draw_frames(drawing, plan)), track)
        recording.save(output)
    print(checks.printable(f"Saved {len(recording)} frames to {output}"))
    if (length := length_of(drawing) or 0) > plan.beats:
        print(f"That is the first {plan.beats:g} beats of {length:g}. For all of it, add --beats {length:g}")


def _blaming(source: Source, frames: Iterator[Drawn]) -> Iterator[Drawn]:
    try:
        yield from frames
    except Exception as error:
        raise BrokenSketch(failure_of(source.path.name, error)) from None


@contextmanager
def _exiting_on_signals() -> Iterator[None]:
    """Turn a request to end into an ordinary exit, so that the terminal is restored and no file is left half made."""
    ours = [number for number in process.FATAL if signal.getsignal(number) == signal.SIG_DFL]  # not under nohup
    for number in ours:
        signal.signal(number, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
