"""The preview in the terminal. Only changed lines are written, and nothing is cleared, so it does not flicker."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from rich.color import Color
from rich.console import Console
from rich.control import Control
from rich.style import Style
from rich.text import Text

from .. import checks
from .cells import Cell, Rgb, beside, device_cells
from .snapshot import Snapshot

STATUS_LINES = 2


@contextmanager
def terminal_preview(console: Console) -> Iterator[Callable[[Snapshot], None]]:
    """Take the terminal over, yield a function that draws, and put the terminal back."""
    shown: dict[int, object] = {}
    size, screen_used = console.size, False

    def draw(snapshot: Snapshot) -> None:
        nonlocal size, screen_used
        # The screen gets its room once it has lit, and keeps it, or a blank picture would make the layout jump.
        screen_used = screen_used or any(view.screen is not None and view.screen.any() for view in snapshot.views)
        if not screen_used:
            snapshot = replace(snapshot, views=[view._replace(screen=None) for view in snapshot.views])
        if size != (size := console.size):
            shown.clear()
        with console:  # one write for the whole frame
            for y, line in enumerate(lines(snapshot, *size)):
                if shown.get(y) != line:
                    shown[y] = line
                    console.control(Control.move_to(0, y))
                    text = line.copy() if isinstance(line, Text) else _styled(line)
                    # The last column stays empty: writing there scrolls some terminals.
                    text.truncate(size.width - 1, overflow="ellipsis", pad=True)
                    console.print(text, end="", soft_wrap=True)

    with console.screen(hide_cursor=True):
        yield draw


def lines(snapshot: Snapshot, width: int, height: int) -> list[list[Cell] | Text]:
    room, each = max(height - STATUS_LINES, 1), max((width + 1) // len(snapshot.views) - 2, 12)
    picture = beside([device_cells(view, snapshot, each, room) for view in snapshot.views])[:room]
    margin: list[Cell] = [(" ", None, None)] * ((width - len(picture[0])) // 2)
    trouble, *details = checks.printable(snapshot.error).splitlines() or [""]
    places = [line.strip().partition(": ")[0] for line in details if ", line " in line]
    message = Text(" in ".join([*places[-1:], trouble]), "bold red")  # the place first, as the end may be cut off
    hints = [Text(line.strip(), "yellow") for line in details[-1:] if line.startswith("  ") and ", line " not in line]
    rows: list[list[Cell] | Text] = [margin + row for row in picture]
    rows += [Text()] * (room - len(rows))
    message = message or Text(snapshot.notice.partition("\n")[0], "dim")
    return [*rows[: room - len(hints)], _status(snapshot), message, *hints][:height]  # a hint covers the last row


def _status(snapshot: Snapshot) -> Text:
    beats = min(round(snapshot.beats_per_bar), 16)
    now = int(snapshot.beat % snapshot.beats_per_bar)
    return Text.assemble(
        ("▶ " if snapshot.running else "■ ", "green" if snapshot.running else "yellow"),
        (f"{snapshot.bpm:.1f} BPM  {snapshot.position:>5} ", "bold"),
        *(("●", "cyan") if n == now else ("○", "dim") for n in range(beats)),
        f"  {snapshot.fps:.0f} fps  ",
        (checks.printable(", ".join(snapshot.layers)).replace("\n", " "), "bold"),
        (f"  {' + '.join(view.name for view in snapshot.views)}  Ctrl-C quits", "dim"),
    )


def _styled(cells: list[Cell]) -> Text:
    runs = itertools.groupby(cells, key=lambda cell: cell[1:])
    return Text.assemble(
        *(("".join(cell[0] for cell in run), Style.from_color(*map(_color, key))) for key, run in runs)
    )


def _color(rgb: Rgb | None) -> Color | None:
    return rgb and Color.from_rgb(*rgb)
