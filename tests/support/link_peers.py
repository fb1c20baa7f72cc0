"""Peers that do not use our binding, and trials against them. Run, fenced in: python -m tests.support.link_peers"""

import asyncio
import json
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

from lcxl_anim import Show

from . import jack
from .fence import check_fence
from .helpers import COMMAND, wait_until

HEAD_START = 0.7  # seconds by which a session must lead, to be the one that is joined


class Aalink:
    def __init__(self, link):
        self.link = link

    def read(self):
        """A time, and its beat."""
        tries = [(time.perf_counter(), self.link.beat, time.perf_counter()) for _ in range(5)]
        before, beat, after = min(tries, key=lambda each: each[2] - each[0])
        return (before + after) / 2, beat

    def speed_up(self):
        self.link.tempo += 5

    def play(self, is_playing):
        self.link.playing = is_playing

    bpm = property(lambda self: self.link.tempo)
    is_playing = property(lambda self: self.link.playing)


class LinkHut:
    """Ableton's own example. It prints its state every 10 ms, with the beat to two places."""

    def __init__(self, process):
        self._process, self._fields = process, None
        threading.Thread(target=self._read_output, daemon=True).start()
        wait_until(lambda: self._fields)
        self._press("as")

    def _read_output(self):
        while data := self._process.stdout.read(65536):
            now, lines = time.perf_counter(), [line.split(b"|") for line in data.split(b"\r")]
            for fields in lines:
                if len(fields) == 7 and fields[1].strip().isdigit():
                    self._fields, self._line = fields, (now, float(fields[5]))

    def _press(self, keys):
        self._process.stdin.write(keys.encode())

    def read(self):
        last = self._line
        return wait_until(lambda: self._line is not last and self._line)

    def speed_up(self):
        self._press("e")
        time.sleep(1.5)  # or its next start brings its old tempo back

    def play(self, is_playing):
        self._press(" " * (is_playing != self.is_playing))

    bpm = property(lambda self: float(self._fields[4]))
    is_playing = property(lambda self: b"playing" in self._fields[3])


@contextmanager
def start_peer(name):
    check_fence()
    if name == "LinkHut":
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "bufsize": 0}
        with jack.server(period=1024), jack.running("LinkHut", **pipes) as process:
            yield LinkHut(process)
        return
    import aalink

    async def make():
        return aalink.Link(120)

    link = asyncio.new_event_loop().run_until_complete(make())
    link.quantum, link.start_stop_sync_enabled, link.enabled = 4, True, True
    yield Aalink(link)
    link.enabled = False


def measure_gaps(show, other, count):
    """The seconds by which the show's place in the bar is ahead."""
    clock, found = show._engine.clock, []
    for _ in range(count):
        seconds, beat = other.read()
        found.append(((clock.beat_at(seconds) - beat + 2) % 4 - 2) * 60 / clock.bpm)
        time.sleep(0.007)
    return found


def run_trial(name, readings):
    """Each `until` is a case of Ableton's test plan. Returns the gaps, after joining and after each change of tempo."""
    with start_peer(name) as other:
        time.sleep(HEAD_START)
        with Show(virtual=True, sync="link", bpm=77) as show:
            wait_until(lambda: show._engine.clock.peers == 1 and abs(show.bpm - 120) < 0.01 and show.beat > 0)
            found = measure_gaps(show, other, readings)
            other.speed_up()
            wait_until(lambda: show.bpm > 120.5 and abs(show.bpm - other.bpm) < 0.01)
            found += measure_gaps(show, other, readings)
            for show.bpm in (61, 187.5, 140):
                wait_until(lambda: abs(other.bpm - show.bpm) < 0.01)
                found += measure_gaps(show, other, readings)
        with Show(virtual=True, sync="link", start_stop=True) as show:
            wait_until(lambda: abs(show.bpm - 140) < 0.01)
            assert not show.transport.running
            other.play(True)
            wait_until(lambda: 0 < show.beat < 4)
            found += measure_gaps(show, other, readings)
            show.transport.stop()
            wait_until(lambda: not other.is_playing)
            show.transport.start()
            wait_until(lambda: other.is_playing and show.beat > 0)
            found += measure_gaps(show, other, readings)
            other.play(False)
            wait_until(lambda: not show.transport.running)
        assert "Link: 1 peer, at 140.0 BPM" in subprocess.check_output([*COMMAND, "doctor", "--link"], text=True)
    return found


if __name__ == "__main__":
    print(json.dumps(run_trial(sys.argv[1], int(sys.argv[2]))))
