"""`run`, `render` and `live`."""

import inspect
import math
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import checks
from ..compose.composite import length_of
from ..devices.catalog import model_called
from ..engine.view import EngineView
from ..playback.source import BrokenSketch, Source
from ..recording import Recording
from ..runtime import process
from ..runtime.failure import failure_of
from ..runtime.notices import Relay
from ..runtime.timing import Timer
from ..show import Show


class Preview(StrEnum):
    terminal = "terminal"
    browser = "browser"
    none = "none"


class LivePreview(StrEnum):
    browser = "browser"
    none = "none"


SketchText = Annotated[
    str, Argument(metavar="SKETCH", help="file.py, file.py:name, a bundled sketch, a .mid light show, or a picture.")
]
Devices = Annotated[list[str] | None, Option("--device", metavar="ID", help="A model id; repeat it for several.")]
SideBySide = Annotated[bool, Option("--side-by-side", help="Several devices share one f.x, and do not mirror.")]
Virtual = Annotated[bool, Option("--virtual", help="Emulate, and touch no controller.")]
InPort = Annotated[str | None, Option(metavar="TEXT", help="Part of the name of the port to read the controller on.")]
OutPort = Annotated[str | None, Option(metavar="TEXT", help="Part of the name of the port to write to it on.")]
Bpm = Annotated[float, Option(metavar="N", help="Beats a minute.")]
Fps = Annotated[float, Option(metavar="N", help="Frames a second.")]
BeatsPerBar = Annotated[float, Option(metavar="N", help="Beats in a bar.")]
ClockIn = Annotated[str | None, Option(metavar="TEXT", help="Follow MIDI clock on this port; 'virtual' makes one.")]
ClockOut = Annotated[str | None, Option(metavar="TEXT", help="Send MIDI clock to this port; 'virtual' makes one.")]
Latency = Annotated[float, Option(metavar="MS", help="Delay the lights, or bring them forward if negative.")]


def run(
    sketch: SketchText,
    device: Devices = None,
    side_by_side: SideBySide = False,
    virtual: Virtual = False,
    in_port: InPort = None,
    out_port: OutPort = None,
    bpm: Bpm = 120,
    fps: Fps = 60,
    beats_per_bar: BeatsPerBar = 4,
    clock: ClockIn = None,
    clock_out: ClockOut = None,
    latency: Latency = 0,
    seconds: Annotated[float | None, Option(metavar="N", help="Stop after this long.")] = None,
    preview: Annotated[Preview, Option(help="Where to show the controller.")] = Preview.terminal,
) -> None:
    """Play a sketch, and take up each save of it on the next beat."""
    flags = dict(locals())
    from ..playback.watch import watching

    length = math.inf if seconds is None else checks.number("--seconds", seconds, 0)
    source = Source(sketch)
    first = source.load()
    with _exiting_on_signals(), _show(flags) as show:
        play = partial(show.play, name=source.path.stem)
        play(first)
        with watching(source, play, show._engine.notices):
            if preview is Preview.browser:
                print(f"The panel is at {show.preview()}", flush=True)
            if preview is Preview.terminal and sys.stdout.isatty():
                _show_in_terminal(show, length)
            else:
                show.wait(seconds)


def live(
    device: Devices = None,
    side_by_side: SideBySide = False,
    virtual: Virtual = False,
    in_port: InPort = None,
    out_port: OutPort = None,
    bpm: Bpm = 120,
    fps: Fps = 60,
    beats_per_bar: BeatsPerBar = 4,
    clock: ClockIn = None,
    clock_out: ClockOut = None,
    latency: Latency = 0,
    preview: Annotated[LivePreview | None, Option(help="Open the panel, or do not even offer it.")] = None,
) -> None:
    """Start IPython with a show ready to play on."""
    flags = dict(locals())
    from .shell import start_shell

    with _show(flags) as show:
        opens = preview is LivePreview.browser
        offers = opens or (preview is None and not show.device.connected)
        start_shell(show, show.preview(open=opens) if offers else None)


def render(
    sketch: SketchText,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .gif, .png, .npz or .mid file.")],
    device: Annotated[str, Option(metavar="ID", help="A model id.")] = "lcxl3",
    beats: Annotated[float, Option(metavar="N", help="How many beats.")] = 4,
    bpm: Bpm = 120,
    fps: Fps = 30,
    beats_per_bar: BeatsPerBar = 4,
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

        recording = Recording(model_called(device), beats, bpm, fps, track)
        recording._format_of(output)
        drawing = source.load()
        try:
            recording._draw(drawing, beats_per_bar)
        except Exception as error:
            raise BrokenSketch(failure_of(source.path.name, error)) from None
        recording.save(output)
    print(checks.printable(f"Saved {len(recording)} frames to {output}"))
    if (length := length_of(drawing) or 0) > beats:
        print(f"That is the first {beats:g} beats of {length:g}. For all of it, add --beats {length:g}")


def _show(flags: dict[str, Any]) -> Show:
    """Each of Show's arguments has a flag of the same name."""
    options = {name: flags[name] for name in inspect.signature(Show).parameters}
    options.update(
        device=flags["device"] or None, latency=checks.number("--latency", flags["latency"], -2000, 2000) / 1000
    )
    return Show(**options)


def _show_in_terminal(show: Show, seconds: float) -> None:
    from rich.console import Console

    from ..preview.terminal import terminal_preview

    console, view, end = Console(file=sys.stdout), EngineView(show._engine), Timer.now() + seconds
    if console.is_dumb_terminal:
        return show.wait(None if seconds == math.inf else seconds)
    show._engine.notices.held = True  # the preview shows the latest, and the rest are written when it is over
    relay: Any = Relay(show._engine.notices)  # or a warning would be written across the picture
    with terminal_preview(console) as draw, redirect_stdout(relay), redirect_stderr(relay):
        while (now := Timer.now()) < end and not view.closed:
            draw(view.snapshot())
            show.wait(max(now + 1 / 30 - Timer.now(), 0.01))
    return None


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
