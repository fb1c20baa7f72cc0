"""The `run` and `live` commands, which play a show."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from ..runtime.keyboard import ignore_stray_keys
from ..show import Show, get_engine
from ..util import validate
from .flags import all_setting_flags, layout_flag, make_source, palette_flag, record_flag, start_flag
from .signals import exit_on_signals

PREVIEWS = click.Choice(["terminal", "browser", "none"])


@click.command()
@click.argument("sketch")
@click.option("--seconds", metavar="N", help="Stop after this long.")
@click.option("--preview", type=PREVIEWS, default="terminal", show_default=True, help="Where to show the controller.")
@layout_flag
@palette_flag
@start_flag
@record_flag
@all_setting_flags
def run(
    sketch: str,
    seconds: str | None,
    preview: str,
    layout: str | None,
    palette: str | None,
    start: str | None,
    record: str | None,
    **settings: Any,
) -> None:
    """Play a sketch, and reload it on the beat after each save.

    SKETCH is file.py, file.py:name, a bundled sketch, a .mid light show, or a picture.
    """
    duration = None if seconds is None else _parse_duration(seconds)
    source = make_source(sketch, layout, palette)
    source.load()  # Report a broken sketch before the controller is touched.
    with exit_on_signals(), ignore_stray_keys(), Show(**settings) as show:
        with _starting(show, start, record):
            show.play(source)
        if preview == "browser":
            print(f"The panel is at {show.preview()}", flush=True)
        if preview == "terminal" and sys.stdout.isatty():
            from .terminal import show_in_terminal

            show_in_terminal(show, duration)
        else:
            show.wait(duration)


@click.command()
@click.option("--preview", type=PREVIEWS, help="Where to show the controller. By default, under the prompt.")
@start_flag
@record_flag
@all_setting_flags
def live(preview: str | None, start: str | None, record: str | None, **settings: Any) -> None:
    """Start IPython with a show that is already running."""
    from .shell import start_shell

    with ignore_stray_keys(), Show(**settings) as show:
        with _starting(show, start, record):
            pass  # Nothing plays until the user says so.
        panel_url = None
        if preview == "browser":
            panel_url = show.preview(open=True)
        elif preview is None and not show.device.connected:
            panel_url = show.preview(open=False)
        start_shell(show, panel_url, has_lights=preview in (None, "terminal"))


@contextmanager
def _starting(show: Show, start: str | None, record: str | None) -> Iterator[None]:
    """Go to the start and begin to record, after the block. The song waits meanwhile, so that none of it is missed."""
    settings = get_engine(show).settings
    may_wait = (start, record) != (None, None) and not settings.clock and settings.sync != "link"
    if may_wait:
        show.transport.stop()
    if may_wait or start is not None:
        show.transport.seek(seconds=validate.song_time("--start", start or 0))
    yield
    if record is not None:
        show.record(record)
    if may_wait:
        show.transport.resume()


def _parse_duration(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        return validate.song_time("--seconds", text)
    return validate.number("--seconds", seconds, 0)
