"""The lines of text under the lights."""

from ...devices.controls import describe_control
from ...frame.params.params import Param
from ...util.wording import make_printable
from ..view import PreviewState
from .keys import KEY_HELP

Line = tuple[tuple[str, str], ...]  # texts, each with its style
HEIGHT = 4  # a hint adds one more, over the lights
METER_WIDTH = 8  # characters


def make_status_lines(state: PreviewState, selected: int, width: int) -> list[Line]:
    """The least needed comes first, as a short terminal shows the last."""
    trouble, *details = make_printable(state.error).splitlines() or [""]
    places = [line.strip().partition(": ")[0] for line in details if ", line " in line]
    # The place comes first, as the end may be cut off.
    name, _, cause = trouble.partition(": ")
    is_of_the_file = bool(places) and places[-1].startswith(f"{name}, ")
    error = f"{places[-1]}: {cause}" if is_of_the_file else " in ".join([*places[-1:], trouble])
    message = (error, "bold red") if error else (state.notice.partition("\n")[0], "dim")
    hints = [((line.strip(), "yellow"),) for line in details[-1:] if line.startswith("  ") and ", line " not in line]
    keys = tuple(piece for key, use in KEY_HELP for piece in ((key, "bold"), (f" {use}  ", "dim")))
    return [keys, _list(state, selected, width), _time(state), (message,), *hints]


def _time(state: PreviewState) -> Line:
    beats, now = min(round(state.beats_per_bar), 16), int(state.beat % state.beats_per_bar)
    return (
        ("▶ ", "green") if state.running else ("■ ", "yellow"),
        (f"{state.bpm:.1f} BPM  {state.position:>5} ", "bold"),
        *(("●", "cyan") if n == now else ("○", "dim") for n in range(beats)),
        ("  ", ""),
        (" BLACKOUT ", "bold white on red") if state.blackout else (f"☼ {state.brightness:.0%}", ""),
        *(_meter(state.level) if state.level is not None else ()),
        (f"  {state.source}" * bool(state.source), "cyan"),
        (f"  {state.fps:.0f} fps", ""),
        (f"  {' + '.join(view.name for view in state.views)}  Ctrl-C quits", "dim"),
    )


def _meter(level: float) -> Line:
    lit = round(level * METER_WIDTH)
    return ("  ♪ ", ""), ("━" * lit, "green"), ("─" * (METER_WIDTH - lit), "dim")


def _list(state: PreviewState, selected: int, width: int) -> Line:
    """The layers and then the parameters, from as far along as keeps the selected one in sight."""
    items = [(f"{'○' if name in state.hidden else '●'} {name}", "bold") for name in state.layers]
    items += [(_param(param), "") for param in state.params]
    items = [(make_printable(text).replace("\n", " "), style) for text, style in items]
    pieces: list[tuple[str, str]] = []
    for index, (text, style) in enumerate(items):
        pieces += [(f" {text} ", f"{style} reverse" if index == selected else style), (" ", "")]
        while index == selected and len(pieces) > 2 and sum(len(text) for text, _ in pieces) > width - 14:
            del pieces[:2]
    return (("↑↓ ←→", "bold"), (" ", ""), *pieces) if items else ()


def _param(param: Param) -> str:
    return f"{param.name} {param.text}" + (f" ({describe_control(param.control)})" if param.control else "")
