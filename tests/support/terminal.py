"""A real pseudo-terminal in which to run the command line."""

import os
import re
import signal
import sys
from contextlib import suppress

import pytest

from .helpers import COMMAND, wait_until


class Terminal:
    """The `lcxl-anim` command in a pseudo-terminal, and the screen that a user would see there."""

    def __init__(self, *arguments, size=(80, 24), command=COMMAND, **environment):
        if sys.platform == "win32":
            pytest.skip("needs a pseudo-terminal")
        import pexpect
        import pyte

        self._no_output_errors = (pexpect.TIMEOUT, pexpect.EOF)
        self.screen = pyte.HistoryScreen(*size, history=1000) if "live" in arguments else pyte.Screen(*size)
        self.raw = ""  # All the output so far, with its escape codes.
        self._stream = pyte.Stream(self.screen)
        inherited = {name: value for name, value in os.environ.items() if name not in ("NO_COLOR", "COLUMNS", "LINES")}
        env = inherited | {"TERM": "xterm-256color", "COLORTERM": "truecolor", "PYTHONUTF8": "1"} | environment
        # A signal may cut a write short in the middle of a character, which a real terminal tolerates.
        self.child = pexpect.spawn(
            command[0],
            [*command[1:], *arguments],
            env=env,
            encoding="utf-8",
            codec_errors="replace",
            dimensions=size[::-1],
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores SIGINT.
        )
        self.child.delaybeforesend = None
        self.screen.write_process_input = self.child.send

    def text(self):
        """Read any new output, and return what is on the screen."""
        with suppress(*self._no_output_errors):
            data = self.child.read_nonblocking(1 << 16, 0.02)
            self.raw += data
            self._stream.feed(data)
        return "\n".join(line.rstrip() for line in self.screen.display)

    def see(self, words):
        """Wait until `words` are on the screen."""
        wait_until(lambda: words in self.text(), 60)

    def enter(self, *cells):
        """Paste some cells at IPython's prompt. After each, wait for the next prompt."""
        for cell in cells:
            number = int(re.findall(r"In \[(\d+)\]:", self.text())[-1])
            self.child.send(f"\x1b[200~{cell}\x1b[201~\r")
            self.see(f"In [{number + 1}]:")

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        self.child.setwinsize(rows, columns)

    def end(self):
        """Wait for the command to exit, and return its status."""

        def has_exited():
            self.text()  # The command would block if nobody read its output.
            return not self.child.isalive()

        wait_until(has_exited)
        self.text()
        return self.child.exitstatus

    def close(self):
        self.child.close(force=True)
