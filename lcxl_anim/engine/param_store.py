"""Keeping a show's parameters and their file alike, whichever of the two changes."""

from pathlib import Path

from ..frame.params import file
from ..frame.params.params import Params, SavedParam
from ..runtime.failure import Failure
from ..runtime.notices import Notices
from ..util.files import PathLike, check_writable, get_stamp

SYNC_INTERVAL = 0.25  # seconds between looks at both


class ParamStore:
    def __init__(self, path: PathLike, params: Params, notices: Notices) -> None:
        self._path: Path = check_writable(path).absolute()
        self._params, self._notices = params, notices
        self._stamp: object = None  # of the file as `_document` has it
        self._document: file.Document = {"version": file.VERSION, "params": {}}
        try:
            self._read()
        except ValueError as error:
            raise ValueError(f"{error}. It is left as it is: mend it, or remember in another file") from None

    def step(self, now: float) -> float:
        self.sync()
        return now + SYNC_INTERVAL

    def sync(self) -> None:
        name = self._path.name
        try:
            self._read()
            self._write()
        except (ValueError, OSError) as error:
            cause = f"{self._path}: {error.strerror}" if isinstance(error, OSError) and error.strerror else error
            self._notices.fail(Failure(name, error, f"No parameter is saved until this is mended: {cause}"))
        else:
            self._notices.resolve(name)
        while self._params.misfits:
            self._notices.say(self._params.misfits.popleft())

    def _read(self) -> None:
        """Take up what an editor, or another show, has changed."""
        stamp = get_stamp(self._path)
        if stamp == self._stamp:
            return
        # An editor's save may take the file away for a moment.
        known, document = self._document["params"], file.read(self._path) or self._document
        for name, entry in document["params"].items():
            if entry != known.get(name):
                before = file.parse_entry(known[name]) if name in known else SavedParam()
                self._params.recall(name, file.parse_entry(entry), before)
        self._stamp, self._document = stamp, document

    def _write(self) -> None:
        known = self._document["params"]
        own = {
            name: file.make_entry(saved, known.get(name, {})) for name, saved in self._params.get_saved_params().items()
        }
        if known | own != known:
            document = self._document | {"params": known | own}
            file.write(self._path, document)
            self._stamp, self._document = get_stamp(self._path), document
