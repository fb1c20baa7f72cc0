"""Saving a show's parameters to the file that `remember` names, and loading them from it."""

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
        self._path: Path = check_writable(path).absolute()
        self._params = params
        self._notices = notices
        self._stamp: object = None  # The file's time and size when `_document` was read or written.
        self._document: file.Document = {"version": file.VERSION, "params": {}}
        try:
            self._read()
        except ValueError as error:
            raise ValueError(f"{error}. It is left as it is: fix it, or give remember another file") from None

    def step(self, now: float) -> float:
        self.sync()
        return now + SYNC_INTERVAL

    def sync(self) -> None:
        """Load the file's changes, and then save the show's. Report a failure, and do not raise it."""
        name = self._path.name
        try:
            self._read()
            self._write()
        except (ValueError, OSError) as error:
            cause = f"{self._path}: {error.strerror}" if isinstance(error, OSError) and error.strerror else error
            self._notices.fail(Failure(name, error, f"No parameter is saved until this is fixed: {cause}"))
        else:
            self._notices.resolve(name)
        while self._params.pending_notices:  # These are about saved values that did not fit their parameters.
            self._notices.say(self._params.pending_notices.popleft())

    def _read(self) -> None:
        """Apply the entries that an editor, or another show, has changed."""
        stamp = get_stamp(self._path)
        if stamp == self._stamp:
            return
        old_entries = self._document["params"]
        document = file.read(self._path) or self._document  # An editor's save may remove the file for a moment.
        for name, entry in document["params"].items():
            if entry != old_entries.get(name):
                # Only the fields that differ from before are applied, when a sketch next asks for the parameter.
                before = file.parse_entry(old_entries[name]) if name in old_entries else SavedParam()
                self._params.queue_saved_entry(name, file.parse_entry(entry), before)
        self._stamp = stamp
        self._document = document

    def _write(self) -> None:
        """Save the parameters if any has changed. Keep the entries that this show does not use."""
        old_entries = self._document["params"]
        entries = dict(old_entries)
        for name, saved in self._params.get_saved_params().items():
            entries[name] = file.make_entry(saved, old_entries.get(name, {}))
        if entries != old_entries:
            document = self._document | {"params": entries}
            file.write(self._path, document)
            self._stamp = get_stamp(self._path)
            self._document = document
