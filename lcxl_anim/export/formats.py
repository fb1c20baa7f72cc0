"""The kinds of file that a render can be saved as, their limits, and saving a video.

A video is written while it is drawn. The other kinds need all the frames in memory at once.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..util import extras, validate
from ..util.files import PathLike, atomic_write, check_writable
from ..util.wording import format_list
from .offline import DrawnFrame
from .plan import RenderPlan

FORMATS = (".gif", ".mp4", ".png", ".npz", ".mid")
MAX_FRAMES = 36_000  # This is twenty minutes at 30 frames a second, whose screen pixels take 1.2 GB of memory.
MAX_GIF_FRAMES = 4_000  # Pillow holds them all in memory.
MAX_COLORS = 50_000_000  # Of all the LEDs in all the frames. They take 600 MB.
TOO_LONG_ADVICE = "lower --beats or --fps, or write an .mp4 with lcxl-anim render"
MAX_VIDEO_HOURS = 6
DEFAULT_VIDEO_SIZE = 1080  # The long side, in pixels.
MIN_VIDEO_SIZE = 320
MAX_VIDEO_SIZE = 3840

# A progress reporter takes some items, their number and a description, and yields the same items.
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]


def check_format(path: PathLike, plan: RenderPlan, size: int | None) -> str:
    """Check that a render can be saved to `path`, and return the kind of file, such as ".gif"."""
    if not Path(path).suffix:
        raise ValueError(f"{path} needs a suffix, which says what kind of file it is: {format_list(FORMATS)}")
    kind = validate.choice("kind of file", Path(path).suffix.lower(), FORMATS)
    if kind == ".mp4":
        extras.load("av", "video")
        long_side = DEFAULT_VIDEO_SIZE if size is None else size
        validate.integer("size in pixels", long_side, MIN_VIDEO_SIZE, MAX_VIDEO_SIZE)
        validate.number("a video's length in hours", round(plan.seconds / 3600, 2), 0, MAX_VIDEO_HOURS)
    elif size is not None:
        raise ValueError(f"a size is for an .mp4, and not for a {kind}")
    elif kind == ".gif":
        check_frame_count(plan, MAX_GIF_FRAMES, "the limit for a GIF")
    else:
        check_frame_count(plan)
    if kind == ".mid" and len(plan.slots) > 1:
        raise ValueError("a .mid light show is for one controller: use one device, or save another kind of file")
    check_writable(path)
    return kind


def get_max_frames(kind: str, plan: RenderPlan) -> int:
    """Return how many frames of a plan fit in a kind of file."""
    if kind == ".mp4":
        return round(MAX_VIDEO_HOURS * 3600 * plan.fps)
    by_count = (MAX_GIF_FRAMES if kind == ".gif" else MAX_FRAMES) // len(plan.slots)
    return min(by_count, MAX_COLORS // _count_leds(plan))


def check_frame_count(plan: RenderPlan, max_frames: int = MAX_FRAMES, limit_name: str = "the limit") -> None:
    """Raise a ValueError if all the controllers together have too many frames."""
    if plan.frame_count * _count_leds(plan) > MAX_COLORS and plan.frame_count * len(plan.slots) <= max_frames:
        limit = f"with {_count_leds(plan):,} LEDs the limit is {MAX_COLORS // _count_leds(plan):,}"
        raise ValueError(f"that is {plan.frame_count:,} frames, and {limit}; {TOO_LONG_ADVICE}")
    count = plan.frame_count * len(plan.slots)
    if count > max_frames:
        together = " on all the controllers together" if len(plan.slots) > 1 else ""
        raise ValueError(f"that is {count:,} frames{together}, and {limit_name} is {max_frames:,}; {TOO_LONG_ADVICE}")


def _count_leds(plan: RenderPlan) -> int:
    return sum(len(canvas.surface.leds) for canvas in plan.canvases)


def save_video(
    path: PathLike, plan: RenderPlan, frames: Iterable[DrawnFrame], size: int | None, progress: Progress
) -> None:
    """Save the frames as an MP4 of the emulated controllers, with the plan's audio if it has any."""
    from .video import write_video

    with atomic_write(path) as stream:
        write_video(stream.name, progress(frames, plan.frame_count, "Filming"), plan, size or DEFAULT_VIDEO_SIZE)
