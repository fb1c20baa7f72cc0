"""Playing a file, and playing it again whenever it or anything that it is made from is saved."""

import os
import threading
import time
from collections.abc import Callable
from pathlib import Path

from .. import checks
from ..files import stamp_of
from ..frame import Sketch
from ..runtime.failure import Failure
from ..runtime.notices import Notices, Origin
from ..runtime.timing import Ticker
from .guard import Guard
from .source import BrokenSketch, Source

QUIET_MS = 40  # an editor's save is several changes: wait until they stop
LOOK_MS = 500  # files are also compared this often, for drives that report no changes
PATIENCE = 50  # tenths of a second that a file may take to load; it may import something large


class Watcher:
    def __init__(self, source: Source, play: Callable[[Sketch], object], notices: Notices, origin: Origin) -> None:
        from watchfiles import watch

        self._watch = watch
        self._source, self._play, self._notices, self._origin = source, play, notices, origin
        self._stopping = threading.Event()
        self._files, self._broken = set[Path](), False
        self._stamps = self._look() | source.stamps
        self._thread = threading.Thread(target=self._run, name="lcxl-anim watch", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        if self._thread is not threading.current_thread():
            self._thread.join(1)
        self._notices.solve(self._source.path.name)

    def _run(self) -> None:
        while not self._stopping.is_set():
            folders = self._folders()
            try:
                # Folders, and not files: an editor that saves by rename would leave a file's watch behind.
                for _ in self._watch(
                    *folders,
                    watch_filter=None,
                    recursive=False,
                    step=QUIET_MS,
                    debounce=200,
                    rust_timeout=LOOK_MS,
                    yield_on_timeout=True,
                    stop_event=self._stopping,
                ):
                    self._check()
                    if self._folders() != folders:
                        break
            except (OSError, RuntimeError):  # the folder is away, or the system has no watches left
                self._stopping.wait(LOOK_MS / 1000)
                self._check()

    def _folders(self) -> set[Path]:
        folders = {path.parent for file in self._files for path in (file, Path(os.path.realpath(file)))}
        return {folder for folder in folders if folder.is_dir()} or folders

    def _look(self) -> dict[Path, object]:
        self._files |= self._source.files()
        nearby = {file for folder in self._folders() for file in folder.glob("*.py")}
        return {file: stamp_of(file) for file in self._files | nearby}

    def _check(self) -> None:
        before, self._stamps = self._stamps, self._look()
        saved = {file for file, stamp in self._stamps.items() if before.get(file) != stamp}
        # While it is broken, the cure may be in a module that has never yet been imported.
        saved = saved if self._broken else saved & self._files & before.keys()
        if not saved:
            return
        notices, name = self._notices, self._source.path.name
        guard = Guard(PATIENCE)
        guarding = Ticker("load guard", guard.watch, lambda error: None)
        try:
            sketch = guard.run(self._source.load)
        except BaseException as error:
            self._broken = True
            failure = error.failure if isinstance(error, BrokenSketch) else Failure(name, error, str(error))
            notices.fail(failure, origin=self._origin)
        else:
            self._broken = False
            notices.solve(name)
            if not self._stopping.is_set():  # a load may take seconds
                self._play(sketch)
                files = checks.listed(sorted(file.name for file in saved))
                notices.say(f"{files} saved at {time.strftime('%H:%M:%S')}.", self._origin)
        guarding.stop()
        # Take in the modules that it has just imported. Whatever was saved during the load is still to be noticed.
        now = {file: stamp for file, stamp in self._look().items() if file in self._files}
        self._stamps = now | self._source.stamps | self._stamps
