"""Yes-or-no questions for the user who is watching the controller."""

import sys

_ANSWERS = {"y": "yes", "yes": "yes", "n": "no", "no": "no", "": "skipped"}


class Prompter:
    """A prompt that asks its questions if there is a terminal, and otherwise only counts them."""

    def __init__(self) -> None:
        self.is_interactive = all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))
        self.unasked_count = 0

    def ask(self, question: str) -> str:
        """Return "yes", "no" or "skipped". The question and the answer stay on the screen, as part of the report."""
        while self.is_interactive:
            try:
                typed = input(f"  {question} [y, n, or Enter to skip] ").strip().lower()
            except EOFError:
                self.is_interactive = False
                print()
            else:
                if typed in _ANSWERS:
                    return _ANSWERS[typed]
        self.unasked_count += 1
        return "skipped"
