"""Saving a show's parameters to the file that `remember` names, and loading them from it."""

import threading
from pathlib import Path

from ..frame.params import file
from ..frame.params.params import Params, SavedParam
from ..runtime.failure import Failure
from ..runtime.notices import Notices
from ..util.files import PathLike, check_writable, get_stamp

SYNC_INTERVAL = 0.25  # The seconds between comparisons of the parameters and the file.


class ParamStore:
    """Keeps the parameters and their file the same, whichever of the two changes."""

    def __init__(self, path: PathLike, params: Params, notices: Notices) -> None:
        self.path: Path = check_writable(path).absolute()
        self._params = params
        self._notices = notices
        self._lock = threading.Lock()  # `flush` is called from the user's thread.
        self._is_missing = False  # True if the file was absent or empty when it was last read.
        self._stamp: object = None  # The file's time and size when `_document` was read or written.
        self._document: file.Document = {"version": file.VERSION, "params": {}}
        try:
            self._read()
        except ValueError as error:
            raise ValueError(f"{error}. It is left as it is: fix it, or give remember another file") from None

    def step(self, now: float) -> float:
        self.sync()
        return now + SYNC_INTERVAL

    def flush(self) -> None:
        """Sync, and also write the file again if it has been deleted or emptied.

        A routine sync leaves such a file alone, because an editor's save may remove or empty it for a moment.
        """
        self.sync(restores_file=True)

    def sync(self, restores_file: bool = False) -> None:
        """Load the file's changes, and then save the show's. Report a failure, and do not raise it."""
        name = self.path.name
        try:
            with self._lock:
                self._read()
                self._write(is_forced=restores_file and self._is_missing)
        except (ValueError, OSError) as error:
            cause = f"{self.path}: {error.strerror}" if isinstance(error, OSError) and error.strerror else error
            self._notices.fail(Failure(name, error, f"No parameter is saved until this is fixed: {cause}"))
        else:
            self._notices.resolve(name)
        while self._params.pending_notices:  # These are about saved values that did not fit their parameters.
            self._notices.say(self._params.pending_notices.popleft())

    def _read(self) -> None:
        """Apply the entries that an editor, or another show, has changed."""
        stamp = get_stamp(self.path)
        if stamp == self._stamp:
            return
        old_entries = self._document["params"]
        found = file.read(self.path)
        self._is_missing = found is None
        document = found or self._document
        for name, entry in document["params"].items():
            if entry != old_entries.get(name):
                # Only the fields that differ from before are applied, when a sketch next asks for the parameter.
                before = file.parse_entry(old_entries[name]) if name in old_entries else SavedParam()
                self._params.queue_saved_entry(name, file.parse_entry(entry), before)
        self._stamp = stamp
        self._document = document

    def _write(self, is_forced: bool) -> None:
        """Save the parameters if any has changed, or if `is_forced`. Keep the entries that this show does not use."""
        old_entries = self._document["params"]
        entries = dict(old_entries)
        for name, saved in self._params.get_saved_params().items():
            entries[name] = file.make_entry(saved, old_entries.get(name, {}))
        if entries != old_entries or (entries and is_forced):
            document = self._document | {"params": entries}
            file.write(self.path, document)
            self._is_missing = False
            self._stamp = get_stamp(self.path)
            self._document = document
