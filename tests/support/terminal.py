import os
import signal
import sys
from contextlib import suppress

import pytest

from .helpers import COMMAND, wait_until


class Terminal:
    """The command in a real pseudo-terminal of 80 x 24, and what a user would see there."""

    def __init__(self, *arguments, **environment):
        if sys.platform == "win32":
            pytest.skip("needs a pseudo-terminal")
        import pexpect
        import pyte

        self._quiet = (pexpect.TIMEOUT, pexpect.EOF)
        self.screen, self.raw = pyte.Screen(80, 24), ""
        self._stream = pyte.Stream(self.screen)
        clean = {name: value for name, value in os.environ.items() if name not in ("NO_COLOR", "COLUMNS", "LINES")}
        env = clean | {"TERM": "xterm-256color", "COLORTERM": "truecolor", "PYTHONUTF8": "1"} | environment
        # A signal may cut a write short in the middle of a character, which a terminal takes in its stride.
        self.child = pexpect.spawn(
            COMMAND[0],
            [*COMMAND[1:], *arguments],
            env=env,
            encoding="utf-8",
            codec_errors="replace",
            dimensions=(24, 80),
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a job in the background ignores it
        )
        self.screen.write_process_input = self.child.send

    def text(self):
        with suppress(*self._quiet):
            data = self.child.read_nonblocking(1 << 16, 0.02)
            self.raw += data
            self._stream.feed(data)
        return "\n".join(line.rstrip() for line in self.screen.display)

    def see(self, words):
        wait_until(lambda: words in self.text(), 60)

    def end(self):
        wait_until(lambda: self.text() is not None and not self.child.isalive())
        self.text()
        return self.child.exitstatus

    def close(self):
        self.child.close(force=True)
