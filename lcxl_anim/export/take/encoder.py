"""The program that writes a take's file. It takes the settings as its argument, and the frames from the spool.

The take is over when its standard input closes. That also happens if the show is killed, so the file is still finished.
If it fails, it prints the cause and exits with a status of 1.
"""

import itertools
import json
import os
import shutil
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from ..formats import DEFAULT_VIDEO_SIZE
from ..offline import DrawnFrame
from ..plan import RenderPlan
from ..recording import Recording
from .spool import FPS, Spool, TakeSettings

POLL_INTERVAL = 0.05  # The seconds between looks for a new batch.
NICENESS = 19


def main() -> None:
    settings = TakeSettings(*json.loads(sys.argv[1]))
    if sys.platform != "win32":  # There, the show starts it at a low priority.
        os.nice(NICENESS)
    try:
        encode(settings)
    except Exception as error:
        sys.exit(getattr(error, "strerror", None) or str(error) or type(error).__name__)
    finally:
        shutil.rmtree(settings.spool, ignore_errors=True)


def encode(settings: TakeSettings) -> None:
    is_over = threading.Event()
    threading.Thread(target=_wait_for_end, args=[is_over], daemon=True).start()
    frames = _read_frames(Spool(Path(settings.spool)), is_over)
    suffix = Path(settings.output).suffix.lower()
    if suffix == ".mp4":
        from ..video import write_video

        plan = _make_plan(settings, frame_count=1)  # A video needs no length, as it is written while it is played.
        plan.audio = settings.audio
        write_video(settings.output, frames, plan, DEFAULT_VIDEO_SIZE, is_take=True)
        return
    is_over.wait()  # The other formats need all the frames at once, and until then those stay on the disk.
    all_frames = list(frames)
    plan = _make_plan(settings, len(all_frames))
    if suffix == ".mid":
        all_frames = _straighten_beats(all_frames)
        plan.beats = sum(frame.tick.bpm for frame in all_frames) / (60 * FPS)
    Recording(plan, all_frames).save(settings.output)


def _wait_for_end(is_over: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1):  # Reading `sys.stdin` itself would hold a lock that Python needs to exit.
        pass
    is_over.set()


def _read_frames(spool: Spool, is_over: threading.Event) -> Iterator[DrawnFrame]:
    while True:
        was_over = is_over.is_set()  # This is read first, or the last batch could come just after the look for it.
        batch = spool.read()
        if batch is not None:
            yield from batch
        elif was_over:
            return
        else:
            is_over.wait(POLL_INTERVAL)


def _make_plan(settings: TakeSettings, frame_count: int) -> RenderPlan:
    return RenderPlan(settings.devices, settings.wall, None, settings.bpm, FPS, 4, seconds=frame_count / FPS)


def _straighten_beats(frames: list[DrawnFrame]) -> list[DrawnFrame]:
    """Give each frame the beats that had passed by then. A MIDI file cannot follow the song's stops and jumps."""
    beats = itertools.accumulate((frame.tick.bpm / (60 * FPS) for frame in frames), initial=0.0)
    return [frame._replace(tick=frame.tick._replace(beat=beat)) for frame, beat in zip(frames, beats, strict=False)]
