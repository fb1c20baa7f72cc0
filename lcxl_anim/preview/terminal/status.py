"""The status lines under the lights."""

import math
import textwrap

from ...devices.controls import describe_control
from ...frame.params.params import Param
from ...util.wording import format_time, make_printable
from ..keys import KEY_HELP
from ..view import PreviewState, SceneMenu, SongView

Span = tuple[str, str]  # A text and its Rich style.
Line = list[Span]

MAX_ERROR_LINES = 3  # The most lines that an error is wrapped onto, not counting its hint.
METER_WIDTH = 8  # Characters in the audio meter.
MAX_BEAT_DOTS = 16
SONG_TEXT_WIDTH = 46  # The characters that the song's line needs beside its bar.
LIST_MARGIN = 14  # The list of layers and parameters scrolls when the selected one ends within this of the full width.
PLAYING_STYLE = "bold green"
QUEUED_STYLE = "bold yellow"

_KEY_HELP_LINE = [span for key, action in KEY_HELP for span in ((key, "bold"), (f" {action}  ", "dim"))]


def make_status_lines(state: PreviewState, selected: int, width: int) -> list[Line]:
    """Return the lines with the least important first, as a short terminal shows only the last ones."""
    help_lines = [] if state.error else [_KEY_HELP_LINE]  # An error needs the room more.
    scene_lines = [_make_scene_line(state.scene_menus, width)] if state.scene_menus else []
    device_names = " + ".join(view.name for view in state.devices)
    details = [(f"  {state.fps:.0f} fps", ""), (f"  {device_names}  Ctrl-C quits", "dim")]
    return [
        *help_lines,
        _make_list_line(state, selected, width),
        *scene_lines,
        *([_make_song_line(state.song, width)] if state.song else []),
        _make_transport_line(state) + details,
        *_make_message_lines(state, width),
    ]


def make_prompt_lines(state: PreviewState, hide_key: str) -> list[Line]:
    """Return the status under a prompt. Errors and notices are printed above the prompt, so they are left out here."""
    scenes = [span for menu in state.scene_menus for span in (("  ", ""), *_describe_choice(menu))]
    if state.song:
        scenes.insert(0, (f"  {format_time(state.song.seconds)} {_make_one_line(state.song.cue_name)}".rstrip(), ""))
    return [[*_make_transport_line(state), *scenes, (f"  {hide_key.upper()} hides this", "dim")]]


def _make_scene_line(menus: list[SceneMenu], width: int) -> Line:
    """List every scene, or only those that are playing and queued if the whole list does not fit."""
    line: Line = []
    for menu in menus:
        line += [("│ ", "dim")] if line else []
        for index, name in enumerate(map(_make_one_line, menu.names)):
            if index == menu.queued:
                line.append((f"→{name} ", QUEUED_STYLE))
            elif index == menu.playing:
                line.append((f"▸{name} ", PLAYING_STYLE))
            else:
                line.append((f" {name} ", "dim"))
    if _get_width(line) <= width:
        return line
    return [span for menu in menus for span in (*_describe_choice(menu), ("  ", ""))]


def _make_song_line(song: SongView, width: int) -> Line:
    """Return the time of the song, with a bar that has a mark for each cue."""
    end = song.length or max(song.cues[-1][0] * 1.1, 1)
    bar_width = max(width - SONG_TEXT_WIDTH, 1)
    cue_cols = {int(seconds / end * bar_width) for seconds, _ in song.cues}
    played_width = min(int(song.seconds / end * bar_width) + 1, bar_width)
    played = "".join("┿" if col in cue_cols else "━" for col in range(played_width))
    rest = "".join("┼" if col in cue_cols else "─" for col in range(played_width, bar_width))
    return [
        (f"{format_time(song.seconds):>7} ", "bold"),
        (played, "cyan"),
        (f"{rest} {format_time(song.length) if song.length else ''}  ", "dim"),
        (",.", "bold"),
        (" skip  ", "dim"),
        *([("<>", "bold"), (" cue  ", "dim"), (_make_one_line(song.cue_name), PLAYING_STYLE)] if song.cues else []),
    ]


def _describe_choice(menu: SceneMenu) -> list[Span]:
    playing = (f"▸{_make_one_line(menu.names[menu.playing])}", PLAYING_STYLE)
    return (
        [playing] if menu.queued is None else [playing, (f" →{_make_one_line(menu.names[menu.queued])}", QUEUED_STYLE)]
    )


def _make_one_line(text: str) -> str:
    return make_printable(text).replace("\n", " ")


def _make_message_lines(state: PreviewState, width: int) -> list[Line]:
    """Return the lines of the error and its hint, or else those of the notice."""
    if not state.error:
        notice = textwrap.wrap(state.notice.partition("\n")[0], max(width, 1)) or [""]
        return [[(line, "yellow" if state.notice.startswith("Warning") else "dim")] for line in notice[:2]]
    # An error's text has a summary, an indented line for each location in the traceback, and perhaps an indented hint.
    summary, *details = make_printable(state.error).splitlines()
    locations = [line.strip().partition(": ")[0] for line in details if _is_location(line)]
    error = _add_location(summary, locations[-1]) if locations else summary
    lines = [[(line, "bold red")] for line in textwrap.wrap(error, max(width, 1))[:MAX_ERROR_LINES]]
    if details and details[-1].startswith("  ") and not _is_location(details[-1]):
        lines += [[(line, "yellow")] for line in textwrap.wrap(details[-1].strip(), max(width, 1))[:2]]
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
    if state.is_recording:
        line.append(("  ● REC", "bold red"))
    if state.audio_level is not None:
        line += _make_meter(state.audio_level)
    if state.clock_status:
        line.append((f"  {state.clock_status}", "cyan"))
    return line


def _make_beat_dots(state: PreviewState) -> list[Span]:
    count = min(math.ceil(state.beats_per_bar), MAX_BEAT_DOTS)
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
        text = _make_one_line(text)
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
