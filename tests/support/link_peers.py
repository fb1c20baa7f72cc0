"""Link peers that do not use our binding, and a trial of a show against them.

Run it only in a network namespace that has nothing but loopback: python -m tests.support.link_peers PEER READINGS
"""

import asyncio
import json
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

from lcxl_anim import Show

from . import jack
from .fence import check_network_is_isolated
from .helpers import COMMAND, wait_until

HEAD_START = 0.7  # A session must be this many seconds older than another to be the one that is joined.


class Aalink:
    """A peer in this process, through the aalink library."""

    def __init__(self, link):
        self.link = link

    def read(self):
        """Return a time, and the peer's beat at that time."""
        attempts = [(time.perf_counter(), self.link.beat, time.perf_counter()) for _ in range(5)]
        before, beat, after = min(attempts, key=lambda each: each[2] - each[0])
        return (before + after) / 2, beat

    def speed_up(self):
        self.link.tempo += 5

    def play(self, is_playing):
        self.link.playing = is_playing

    @property
    def bpm(self):
        return self.link.tempo

    @property
    def is_playing(self):
        return self.link.playing


class LinkHut:
    """Ableton's own example program. It prints its state every 10 ms, with the beat to two decimal places."""

    def __init__(self, process):
        self._process = process
        self._fields = None
        threading.Thread(target=self._read_output, daemon=True).start()
        wait_until(lambda: self._fields)
        self._press("as")  # These keys turn on Link, and the sharing of starts and stops.

    def _read_output(self):
        while data := self._process.stdout.read(65536):
            now = time.perf_counter()
            for line in data.split(b"\r"):
                fields = line.split(b"|")
                if len(fields) == 7 and fields[1].strip().isdigit():
                    self._reading = now, float(fields[5])
                    self._fields = fields

    def _press(self, keys):
        self._process.stdin.write(keys.encode())

    def read(self):
        """Wait for the next line, and return its time and its beat."""
        last = self._reading
        wait_until(lambda: self._reading is not last)
        return self._reading

    def speed_up(self):
        self._press("e")
        time.sleep(1.5)  # Without this wait, its next start brings its old tempo back.

    def play(self, is_playing):
        if is_playing != self.is_playing:
            self._press(" ")

    @property
    def bpm(self):
        return float(self._fields[4])

    @property
    def is_playing(self):
        return b"playing" in self._fields[3]


@contextmanager
def start_peer(name):
    check_network_is_isolated()
    if name == "LinkHut":
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "bufsize": 0}
        with jack.server(period=1024), jack.running("LinkHut", **pipes) as process:
            yield LinkHut(process)
        return
    import aalink

    async def make():
        return aalink.Link(120)

    link = asyncio.new_event_loop().run_until_complete(make())
    link.quantum = 4
    link.start_stop_sync_enabled = True
    link.enabled = True
    yield Aalink(link)
    link.enabled = False


def measure_gaps(show, peer, count):
    """Return `count` measurements of the seconds by which the show's phase is ahead of the peer's."""
    clock = show._engine.clock
    gaps = []
    for _ in range(count):
        seconds, beat = peer.read()
        phase_error = (clock.beat_at(seconds) - beat + 2) % 4 - 2
        gaps.append(phase_error * 60 / clock.bpm)
        time.sleep(0.007)
    return gaps


def run_trial(name, readings):
    """Go through Ableton's test plan, in which each `wait_until` is one case.

    Return the gaps that were measured after joining, after each change of tempo, and after each start.
    """
    with start_peer(name) as peer:
        time.sleep(HEAD_START)
        with Show(virtual=True, sync="link", bpm=77) as show:
            wait_until(lambda: show._engine.clock.peers == 1 and abs(show.bpm - 120) < 0.01 and show.beat > 0)
            gaps = measure_gaps(show, peer, readings)
            peer.speed_up()
            wait_until(lambda: show.bpm > 120.5 and abs(show.bpm - peer.bpm) < 0.01)
            gaps += measure_gaps(show, peer, readings)
            for bpm in (61, 187.5, 140):
                show.bpm = bpm
                wait_until(lambda: abs(peer.bpm - show.bpm) < 0.01)
                gaps += measure_gaps(show, peer, readings)
        with Show(virtual=True, sync="link", start_stop=True) as show:
            wait_until(lambda: abs(show.bpm - 140) < 0.01)
            assert not show.transport.running
            peer.play(True)
            wait_until(lambda: 0 < show.beat < 4)
            gaps += measure_gaps(show, peer, readings)
            show.transport.stop()
            wait_until(lambda: not peer.is_playing)
            show.transport.start()
            wait_until(lambda: peer.is_playing and show.beat > 0)
            gaps += measure_gaps(show, peer, readings)
            peer.play(False)
            wait_until(lambda: not show.transport.running)
        assert "Link: 1 peer, at 140.0 BPM" in subprocess.check_output([*COMMAND, "doctor", "--link"], text=True)
    return gaps


if __name__ == "__main__":
    print(json.dumps(run_trial(sys.argv[1], int(sys.argv[2]))), flush=True)
    if "aalink" in sys.modules:
        # aalink sometimes aborts a Python that is shutting down. The trial with LinkHut checks that a show does not.
        os._exit(0)
