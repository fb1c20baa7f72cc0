"""What a render can be saved as. A video is written as it is drawn; the other kinds need all the frames at once."""

from collections.abc import Callable, Iterable
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

from ..util import extras, validate
from ..util.files import PathLike, atomic_write, check_writable
from .offline import DrawnFrame, emulate_frames
from .plan import RenderPlan

FORMATS = (".gif", ".mp4", ".png", ".npz", ".mid")
MAX_FRAMES = 36_000  # twenty minutes at 30 a second, and 1.2 GB of screens
MAX_GIF_FRAMES = 4_000  # Pillow holds them all in memory
MAX_VIDEO_HOURS = 6  # of video
DEFAULT_VIDEO_SIZE = 1080  # pixels, on its long side
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]  # wraps work, given its size and what it is


def check_format(path: PathLike, plan: RenderPlan, size: int | None) -> str:
    """The kind of file that `path` is, if the recording can be saved there."""
    kind = validate.choice("kind of file", Path(path).suffix.lower(), FORMATS)
    if kind == ".mp4":
        extras.load("av", "video")
        validate.integer("size, in pixels,", DEFAULT_VIDEO_SIZE if size is None else size, 320, 3840)
        validate.number("a video's length in hours", round(plan.seconds / 3600, 2), 0, MAX_VIDEO_HOURS)
    elif size is not None:
        raise ValueError(f"a size is for an .mp4, and not for a {kind}")
    else:
        check_frame_count(plan, *((MAX_GIF_FRAMES, " for a GIF") if kind == ".gif" else (MAX_FRAMES, "")))
    if kind == ".mid" and len(plan.slots) > 1:
        raise ValueError("a .mid light show is for one controller: render one device, or save another kind of file")
    check_writable(path)
    return kind


def save_video(
    path: PathLike, plan: RenderPlan, frames: Iterable[DrawnFrame], size: int | None, progress: Progress
) -> None:
    from ..audio.file import AudioFile
    from .video import write_video

    views, surfaces = (
        progress(emulate_frames(plan, frames), plan.frames, "Filming"),
        [slot.surface for slot in plan.slots],
    )
    with atomic_write(path) as stream, closing(AudioFile(plan.audio)) if plan.audio else nullcontext() as sound:
        write_video(stream.name, views, surfaces, plan.wall, plan.fps, size or DEFAULT_VIDEO_SIZE, sound)


def check_frame_count(plan: RenderPlan, most: int, of_what: str) -> None:
    if (frames := plan.frames * len(plan.slots)) > most:
        together = " on all the controllers together" * (len(plan.slots) > 1)
        cure = "lower --beats or --fps, or have the command write an .mp4"
        raise ValueError(f"that is {frames:,} frames{together}, and the limit{of_what} is {most:,}; {cure}")
