"""Starting a take, feeding its encoder, and waiting for its file."""

import itertools
import json
import math
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from ...engine.engine import Engine
from ...engine.renderer import OfferedFrame
from ...runtime.notices import Destination
from ...util.files import PathLike, check_writable
from ...util.wording import format_time, make_printable
from ..formats import check_format, get_max_frames
from ..plan import RenderPlan
from .sampler import CanvasSampler, sample_frames
from .spool import FPS, Spool, TakeSettings

SETTLE_TIME = 0.1  # A moment is sampled this many seconds after it, when no more frames can come for it.
MAX_BATCH_FRAMES = FPS
PROGRESS_INTERVAL = 0.1  # The seconds between updates of the progress bar.
QUIET_WAIT = 1  # The progress bar appears if the file is not finished in this many seconds.
# The package may be on this process's path only, so the encoder is told where it is.
ENCODER_CODE = f"import sys; sys.path.append(sys.argv[2]); from {__package__}.encoder import main; main()"


class Take:
    """A recording that `show.record` has started.

        take = show.record("jam.mp4")
        take.stop()

    It also ends when the show does, or at the end of a `with` block.
    """

    def __init__(self, recorder: "Recorder") -> None:
        self._recorder = recorder

    def stop(self) -> Path:
        """End the recording, wait until its file is written, and return the file's path. The show plays on."""
        self._recorder.end()
        self._recorder.wait()
        return self._recorder.path

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        state = "recording" if self._recorder.is_recording else "ended"
        return make_printable(f"<Take of {self._recorder.path}: {state}, {format_time(self._recorder.seconds)}>")


class Recorder:
    """Records a show to one file. The engine calls `step` a few times a second, and not on the frame thread."""

    def __init__(self, engine: Engine, path: PathLike) -> None:
        self._engine = engine
        self._slots = [slot for renderer in engine.renderers for slot in renderer.canvas.slots]
        devices = [slot.id for slot in self._slots]
        plan = RenderPlan(devices, engine.settings.wall, None, engine.clock.bpm, FPS, 4, seconds=1 / FPS)
        self._max_frames = get_max_frames(check_format(path, plan, None), plan)
        self.path = _create_new_file(check_writable(path))
        self.is_recording = True
        self.destination = Destination()  # Its notices go to where it was started.
        self._lock = threading.RLock()
        self._is_awaited = False  # True during `wait`, which then reports the result itself.
        self._is_reported = False
        self._frame_count = 0
        self._has_other_model = False
        try:
            self._spool = Spool(Path(tempfile.mkdtemp(prefix="lcxl-anim-")))
            audio = str(engine.audio_path) if engine.audio_path else None
            folder = str(self._spool.folder)
            settings = TakeSettings(str(self.path.absolute()), folder, devices, plan.wall, plan.bpm, audio)
            self._encoder = _start_encoder(settings)
        except OSError:
            self.path.unlink()
            raise
        self._start = engine.timer.now()
        self._samplers = [CanvasSampler(renderer.last_offered) for renderer in engine.renderers]
        engine.add_recorder(self)

    @property
    def seconds(self) -> float:
        return self._frame_count / FPS

    def add_frame(self, canvas_index: int, frame: OfferedFrame) -> None:
        """Take a frame that has been drawn. This is called on the frame thread, so it does no more than note it."""
        if any(slot not in self._slots for slot in frame.canvas.slots):
            self._has_other_model = True
        elif self.is_recording:
            self._samplers[canvas_index].offered.append(frame)

    def step(self, now: float) -> None:
        with self._lock:
            if self._encoder.poll() is not None:
                self._close_encoder()
                if not self._is_awaited and (report := self._take_report()):
                    self._engine.notices.say(report, self.destination)
            elif self.is_recording:
                self._write_frames(now - SETTLE_TIME)
                if self._has_other_model:
                    self._end_early("another model has been plugged in")

    def end(self) -> None:
        """Record no more frames. The encoder goes on until it has written those that it has."""
        with self._lock:
            if self.is_recording:
                self._write_frames(max(self._engine.timer.now(), self._start + 1 / FPS))
                self._close_encoder()

    def wait(self) -> None:
        """Wait for the encoder, with a progress bar if it takes long, and then say how it went."""
        self._is_awaited = True
        try:
            with suppress(subprocess.TimeoutExpired):
                self._encoder.wait(QUIET_WAIT)
            if self._encoder.poll() is None:
                self._show_progress()
        except KeyboardInterrupt:
            self._is_awaited = False
            _print(f"{self.path} is still being written, and will be finished in the background.")
            raise
        with self._lock:
            _print(self._take_report())

    def _write_frames(self, until: float) -> None:
        count = min(math.ceil((until - self._start) * FPS - 1e-6), self._max_frames)
        try:
            while self._frame_count < count:
                numbers = range(self._frame_count, min(count, self._frame_count + MAX_BATCH_FRAMES))
                self._spool.write(list(sample_frames(self._samplers, self._start, numbers)))
                self._frame_count = numbers.stop
        except FileNotFoundError:  # The encoder has failed and has removed the spool. It will say why.
            self._close_encoder()
        except OSError as error:
            self._end_early(f"{self._spool.folder.parent} cannot be written to: {error.strerror}")
        if self._frame_count == self._max_frames:
            self._end_early(f"that is the limit for a {self.path.suffix} file")

    def _end_early(self, cause: str) -> None:
        if self.is_recording:
            self._engine.notices.say(
                f"The recording ends at {format_time(self.seconds)}, as {cause}.", self.destination
            )
            self._close_encoder()

    def _close_encoder(self) -> None:
        self.is_recording = False
        if self._encoder.stdin:
            self._encoder.stdin.close()

    def _take_report(self) -> str:
        """Return what became of the file, once the encoder has exited. A second call returns nothing."""
        if self._is_reported:
            return ""
        self._is_reported = True
        self._engine.remove_recorder(self)
        assert self._encoder.stderr
        with self._encoder.stderr as stream:
            lines = stream.read().decode(errors="replace").strip().splitlines()
        if self._encoder.returncode == 0:
            return f"Saved {self.path}, which lasts {format_time(self.seconds)}."
        cause = lines[-1] if lines else "its encoder was stopped"
        with suppress(OSError):
            if self.path.stat().st_size:
                return f"The recording has ended: {cause}. {self.path} has what was written until then."
            self.path.unlink()
        return f"The recording has failed: {cause}. Nothing was saved to {self.path}."

    def _show_progress(self) -> None:
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        console = Console(stderr=True)
        description = f"Finishing {make_printable(str(self.path))}"
        is_visible = console.is_terminal or console.is_jupyter
        if not is_visible:
            _print(f"{description}.")
        total = self._spool.count_waiting()
        # This may run while Python exits, when no thread can be started to refresh the bar.
        with Progress(console=console, auto_refresh=False, transient=True, disable=not is_visible) as progress:
            task = progress.add_task(escape(description), total=total if self.path.suffix.lower() == ".mp4" else None)
            while self._encoder.poll() is None:
                with suppress(OSError):  # The encoder removes the spool at its end.
                    progress.update(task, completed=total - self._spool.count_waiting(), refresh=True)
                with suppress(subprocess.TimeoutExpired):
                    self._encoder.wait(PROGRESS_INTERVAL)


def _create_new_file(path: Path) -> Path:
    """Create an empty file, and return its path. If the name is taken, a number is added to it."""
    candidate = path
    numbers = itertools.count(2)
    while True:
        with suppress(FileExistsError):
            candidate.touch(exist_ok=False)
            return candidate
        candidate = path.with_stem(f"{path.stem}-{next(numbers)}")


def _start_encoder(settings: TakeSettings) -> subprocess.Popen[bytes]:
    """Start the encoder apart from the terminal, so that Ctrl-C, or closing the window, does not cut its file short."""
    options: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.IDLE_PRIORITY_CLASS
        options = {"creationflags": flags}
    package_folder = str(Path(__file__).parents[3])
    command = [sys.executable, "-P", "-c", ENCODER_CODE, json.dumps(settings), package_folder]
    environment = os.environ | {"PYTHONWARNINGS": "ignore", "PYTHONIOENCODING": "utf-8", "OPENBLAS_NUM_THREADS": "1"}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, env=environment, **pipes, **options)


def _print(text: str) -> None:
    if text:
        with suppress(OSError):  # The terminal may have been closed.
            print(make_printable(text), flush=True)
