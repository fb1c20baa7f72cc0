"""Finding out whether the notes that we send come back to our own input."""

from collections import deque

from .messages import NOTE_OFF, NOTE_ON

MAX_DELAY = 0.04  # A message that loops back arrives within this many seconds.
MIN_MATCHES = 8  # This many answers in a row prove a loop. A player may match one or two by chance, as in a chord.


class FeedbackDetector:
    """Recognises a sketch's answers when they come back in, where the sketch would answer them again for ever.

    An answer is a message that a sketch sends in response to one that came in. Nothing counts as feedback until a loop
    is proved, because a player may well send the same message as the sketch.
    """

    def __init__(self) -> None:
        self._awaited: deque[tuple[float, bytes]] = deque(maxlen=1024)  # Each answer, with when it was sent.
        self._matches = 0  # How many answers in a row have come back.
        self._keys_down: set[bytes] = set()

    def record_answer(self, message: bytes, seconds: float) -> None:
        self._awaited.append((seconds, message))

    def is_feedback(self, message: bytes, seconds: float) -> bool:
        """Return whether a message that arrived at `seconds` is an answer that has looped back."""
        while self._awaited and self._awaited[0][0] + MAX_DELAY < seconds:
            self._awaited.popleft()
            self._matches = 0
        is_struck_twice = self._track_keys(message)
        answer = next((each for each in self._awaited if each[1] == message), None)
        if answer is None:
            return False
        self._awaited.remove(answer)
        self._matches += MIN_MATCHES if is_struck_twice else 1  # No keyboard strikes a key that is still down.
        return self._matches >= MIN_MATCHES

    def _track_keys(self, message: bytes) -> bool:
        """Record which keys are down, and return whether the message strikes one that is down already."""
        if message[0] & 0xF0 not in (NOTE_ON, NOTE_OFF):
            return False
        key = bytes([message[0] & 0x0F, message[1]])
        was_down = key in self._keys_down
        if message[0] & 0xF0 == NOTE_ON and message[2]:
            self._keys_down.add(key)
            return was_down
        self._keys_down.discard(key)
        return False
