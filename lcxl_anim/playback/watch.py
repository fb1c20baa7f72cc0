"""Playing a file, and playing it again whenever it or anything that it is made from is saved."""

import os
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..frame.frame import Sketch
from ..runtime.failure import Failure, make_failure
from ..runtime.notices import Destination, Notices
from ..util.files import get_stamp
from ..util.wording import format_list
from .guard import TooSlow
from .source import Loaded, SketchError, SketchFile, SketchSource

QUIET_MS = 40  # An editor's save is several changes, so we wait until there has been none for this long.
POLL_MS = 500  # Files are also compared this often, because some drives report no changes.
START_DELAY = 0.15  # The seconds from playing a file to watching it.
LOAD_TIMEOUT = 5  # The seconds that a file may take to load.


class Listener(NamedTuple):
    """A layer that plays from a file."""

    source: SketchSource
    play: Callable[[Sketch, Loaded], object]
    destination: Destination


class Watcher:
    """Loads one file after each save, and hands the result to every layer that plays from it."""

    def __init__(self, file: SketchFile, notices: Notices) -> None:
        self.file = file
        self.listeners: dict[str, Listener] = {}  # By layer.
        self._notices = notices
        self._stopping = threading.Event()
        self._files: set[Path] = set()
        self._is_broken = False
        self._stamps = self._get_stamps() | file.stamps
        self._thread = threading.Thread(target=self._run, name="lcxl-anim watch", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        if self._thread is not threading.current_thread():
            self._thread.join(1)
        self._notices.resolve(self.file.path.name)

    def _run(self) -> None:
        # Importing this takes a while, so the first frames go ahead of it. A save meanwhile is found by its stamp.
        if self._stopping.wait(START_DELAY):
            return
        from watchfiles import watch

        self._check()
        while not self._stopping.is_set():
            folders = self._get_folders()
            try:
                # Watch the folders. A watch on the file itself would be lost when an editor saves by renaming.
                for changes in watch(
                    *folders,
                    watch_filter=None,
                    recursive=False,
                    step=QUIET_MS,
                    debounce=200,
                    rust_timeout=POLL_MS,
                    yield_on_timeout=True,
                    stop_event=self._stopping,
                ):
                    self._check(is_quiet=bool(changes))
                    if self._get_folders() != folders:
                        break
            except (OSError, RuntimeError):  # The folder is missing, or the system has no watches left.
                self._stopping.wait(POLL_MS / 1000)
                self._check()

    def _get_folders(self) -> set[Path]:
        folders = {path.parent for file in self._files for path in (file, Path(os.path.realpath(file)))}
        return {folder for folder in folders if folder.is_dir()} or folders

    def _get_stamps(self) -> dict[Path, object]:
        self._files |= self.file.files()
        nearby = {file for folder in self._get_folders() for file in folder.glob("*.py")}
        return {file: get_stamp(file) for file in self._files | nearby}

    def _check(self, is_quiet: bool = False) -> None:
        """Reload the file if anything has been saved. `is_quiet` is True if we have already waited for `QUIET_MS`."""
        before = self._stamps
        self._stamps = self._get_stamps()
        if self._stamps != before and not is_quiet:
            _wait_for_save_to_end()  # A poll may come just after an editor has emptied the file.
            self._stamps = self._get_stamps()
        saved = {file for file, stamp in self._stamps.items() if before.get(file) != stamp}
        # While it is broken, the fix may be in a module that has never yet been imported.
        saved = saved if self._is_broken else saved & self._files & before.keys()
        if not saved:
            return
        self._reload(format_list(sorted(file.name for file in saved)))
        # Take in the modules that it has just imported. Whatever was saved during the load is still to be noticed.
        now = {file: stamp for file, stamp in self._get_stamps().items() if file in self._files}
        self._stamps = now | self.file.stamps | self._stamps

    def _reload(self, saved: str) -> None:
        try:
            loaded = self.file.load(LOAD_TIMEOUT)
        except BaseException as error:
            self._report(error)
            return
        errors = []
        listeners = list(self.listeners.values())  # A layer may have been stopped during the load.
        for listener in listeners:
            try:
                listener.play(listener.source.pick(loaded), loaded)
            except ValueError as error:
                errors.append(error)
        if errors:
            self._report(errors[0])
        elif listeners:
            self._is_broken = False
            self._notices.resolve(self.file.path.name)
            self._notices.say(f"{saved} saved at {time.strftime('%H:%M:%S')}.", listeners[-1].destination)

    def _report(self, error: BaseException) -> None:
        self._is_broken = True
        name = self.file.path.name
        if isinstance(error, SketchError):
            failure = error.failure
        elif isinstance(error, TooSlow):
            failure = make_failure(name, error)
        else:
            failure = Failure(name, error, str(error))
        for listener in list(self.listeners.values())[-1:]:
            self._notices.fail(failure, destination=listener.destination)


def _wait_for_save_to_end() -> None:
    time.sleep(QUIET_MS / 1000)


class Watchers:
    """The watchers of a show: one for each file that is playing."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._by_path: dict[Path, Watcher] = {}

    def load(self, source: SketchSource, layer: str) -> Loaded:
        """Load a file for a layer. If other layers play from it and it has not changed, share their load."""
        watcher = self._by_path.get(source.path)
        if watcher and watcher.file.loaded and layer not in watcher.listeners:
            stamps = dict(watcher.file.stamps)
            if all(get_stamp(path) == stamp for path, stamp in stamps.items()):
                return watcher.file.loaded
        return source.file.loaded or (watcher.file if watcher else source.file).load()

    def add(self, layer: str, listener: Listener) -> None:
        path = listener.source.path
        if path not in self._by_path:
            self._by_path[path] = Watcher(listener.source.file, self._notices)
        self._by_path[path].listeners[layer] = listener

    def remove(self, layer: str, keep: Path | None = None) -> None:
        for path, watcher in list(self._by_path.items()):
            watcher.listeners.pop(layer, None)
            if not watcher.listeners and path != keep:
                self._by_path.pop(path).close()

    def close(self) -> None:
        while self._by_path:
            watcher = self._by_path.popitem()[1]
            watcher.listeners.clear()
            watcher.close()
