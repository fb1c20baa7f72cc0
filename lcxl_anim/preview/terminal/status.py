"""The status lines under the lights."""

from ...devices.controls import describe_control
from ...frame.params.params import Param
from ...util.wording import make_printable
from ..view import PreviewState
from .keys import KEY_HELP

Span = tuple[str, str]  # A text and its Rich style.
Line = list[Span]

STATUS_HEIGHT = 4  # The usual number of lines. An error's hint adds one more, which covers a row of the lights.
METER_WIDTH = 8  # Characters in the audio meter.
MAX_BEAT_DOTS = 16
LIST_MARGIN = 14  # The list of layers and parameters scrolls when the selected one ends within this of the full width.

_KEY_HELP_LINE = [span for key, action in KEY_HELP for span in ((key, "bold"), (f" {action}  ", "dim"))]


def make_status_lines(state: PreviewState, selected: int, width: int) -> list[Line]:
    """Return the lines with the least important first, as a short terminal shows only the last ones."""
    return [
        _KEY_HELP_LINE,
        _make_list_line(state, selected, width),
        _make_transport_line(state),
        *_make_message_lines(state),
    ]


def _make_message_lines(state: PreviewState) -> list[Line]:
    """Return a line with the error or else the notice, and then another if the error has a hint."""
    # An error's text has a summary, an indented line for each location in the traceback, and perhaps an indented hint.
    summary, *details = make_printable(state.error).splitlines() or [""]
    locations = [line.strip().partition(": ")[0] for line in details if _is_location(line)]
    error = _add_location(summary, locations[-1]) if locations else summary
    notice = state.notice.partition("\n")[0]
    lines = [[(error, "bold red") if error else (notice, "dim")]]
    if details and details[-1].startswith("  ") and not _is_location(details[-1]):
        lines.append([(details[-1].strip(), "yellow")])
    return lines


def _is_location(line: str) -> bool:
    return ", line " in line


def _add_location(summary: str, location: str) -> str:
    """Put the location before an error's summary, since the end of the line may be cut off."""
    name, _, cause = summary.partition(": ")
    if location.startswith(f"{name}, "):  # Both begin with the same file's name, which need not be repeated.
        return f"{location}: {cause}"
    return f"{location} in {summary}"


def _make_transport_line(state: PreviewState) -> Line:
    line = [
        ("▶ ", "green") if state.is_running else ("■ ", "yellow"),
        (f"{state.bpm:.1f} BPM  {state.position:>5} ", "bold"),
        *_make_beat_dots(state),
        ("  ", ""),
        (" BLACKOUT ", "bold white on red") if state.blackout else (f"☼ {state.brightness:.0%}", ""),
    ]
    if state.audio_level is not None:
        line += _make_meter(state.audio_level)
    if state.clock_status:
        line.append((f"  {state.clock_status}", "cyan"))
    device_names = " + ".join(view.name for view in state.devices)
    return [*line, (f"  {state.fps:.0f} fps", ""), (f"  {device_names}  Ctrl-C quits", "dim")]


def _make_beat_dots(state: PreviewState) -> list[Span]:
    count = min(round(state.beats_per_bar), MAX_BEAT_DOTS)
    current = int(state.beat % state.beats_per_bar)
    return [("●", "cyan") if beat == current else ("○", "dim") for beat in range(count)]


def _make_meter(level: float) -> list[Span]:
    lit_width = round(level * METER_WIDTH)
    return [("  ♪ ", ""), ("━" * lit_width, "green"), ("─" * (METER_WIDTH - lit_width), "dim")]


def _make_list_line(state: PreviewState, selected: int, width: int) -> Line:
    """List the layers and then the parameters, leaving out enough at the start to keep the selected one in view."""
    items = [(f"{'○' if name in state.hidden_layers else '●'} {name}", "bold") for name in state.layers]
    items += [(_describe_param(param), "") for param in state.params]
    if not items:
        return []
    spans: list[Span] = []
    for index, (text, style) in enumerate(items):
        text = make_printable(text).replace("\n", " ")
        is_selected = index == selected
        spans += [(f" {text} ", f"{style} reverse" if is_selected else style), (" ", "")]
        while is_selected and len(spans) > 2 and _get_width(spans) > width - LIST_MARGIN:
            del spans[:2]  # These are the first item and the space after it.
    return [("↑↓ ←→", "bold"), (" ", ""), *spans]


def _get_width(spans: list[Span]) -> int:
    return sum(len(text) for text, _ in spans)


def _describe_param(param: Param) -> str:
    if param.control:
        return f"{param.name} {param.text} ({describe_control(param.control)})"
    return f"{param.name} {param.text}"
