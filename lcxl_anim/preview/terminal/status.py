"""The lines of text under the lights."""

from ...devices.controls import label_of
from ...frame.params.params import Param
from ...util import checks
from ..snapshot import Snapshot
from .keys import KEYS

Line = tuple[tuple[str, str], ...]  # texts, each with its style
HEIGHT = 4  # a hint adds one more, over the lights
METER = 8  # characters


def status_lines(snapshot: Snapshot, chosen: int, width: int) -> list[Line]:
    """The least needed comes first, as a short terminal shows the last."""
    trouble, *details = checks.printable(snapshot.error).splitlines() or [""]
    places = [line.strip().partition(": ")[0] for line in details if ", line " in line]
    # The place comes first, as the end may be cut off.
    name, _, cause = trouble.partition(": ")
    is_of_the_file = bool(places) and places[-1].startswith(f"{name}, ")
    error = f"{places[-1]}: {cause}" if is_of_the_file else " in ".join([*places[-1:], trouble])
    message = (error, "bold red") if error else (snapshot.notice.partition("\n")[0], "dim")
    hints = [((line.strip(), "yellow"),) for line in details[-1:] if line.startswith("  ") and ", line " not in line]
    keys = tuple(piece for key, use in KEYS for piece in ((key, "bold"), (f" {use}  ", "dim")))
    return [keys, _list(snapshot, chosen, width), _time(snapshot), (message,), *hints]


def _time(snapshot: Snapshot) -> Line:
    beats, now = min(round(snapshot.beats_per_bar), 16), int(snapshot.beat % snapshot.beats_per_bar)
    return (
        ("▶ ", "green") if snapshot.running else ("■ ", "yellow"),
        (f"{snapshot.bpm:.1f} BPM  {snapshot.position:>5} ", "bold"),
        *(("●", "cyan") if n == now else ("○", "dim") for n in range(beats)),
        ("  ", ""),
        (" BLACKOUT ", "bold white on red") if snapshot.blackout else (f"☼ {snapshot.brightness:.0%}", ""),
        *(_meter(snapshot.level) if snapshot.level is not None else ()),
        (f"  {snapshot.source}" * bool(snapshot.source), "cyan"),
        (f"  {snapshot.fps:.0f} fps", ""),
        (f"  {' + '.join(view.name for view in snapshot.views)}  Ctrl-C quits", "dim"),
    )


def _meter(level: float) -> Line:
    lit = round(level * METER)
    return ("  ♪ ", ""), ("━" * lit, "green"), ("─" * (METER - lit), "dim")


def _list(snapshot: Snapshot, chosen: int, width: int) -> Line:
    """The layers and then the parameters, from as far along as keeps the chosen one in sight."""
    items = [(f"{'○' if name in snapshot.hidden else '●'} {name}", "bold") for name in snapshot.layers]
    items += [(_param(param), "") for param in snapshot.params]
    items = [(checks.printable(text).replace("\n", " "), style) for text, style in items]
    pieces: list[tuple[str, str]] = []
    for index, (text, style) in enumerate(items):
        pieces += [(f" {text} ", f"{style} reverse" if index == chosen else style), (" ", "")]
        while index == chosen and len(pieces) > 2 and sum(len(text) for text, _ in pieces) > width - 14:
            del pieces[:2]
    return (("↑↓ ←→", "bold"), (" ", ""), *pieces) if items else ()


def _param(param: Param) -> str:
    return f"{param.name} {param.text}" + (f" ({label_of(param.control)})" if param.control else "")
