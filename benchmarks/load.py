"""What a show costs its laptop. Run, on Linux with JACK and Chromium: python -m benchmarks.load [ROUNDS] [CASE ...]

Each case is a process of its own. They take turns, as the machine's speed wanders, and the median of the turns counts.
"""

import fcntl
import os
import pty
import shutil
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.support import jack
from tests.support.helpers import COMMAND

WARM_UP, SECONDS = 3, 6
RUN = [*COMMAND, "run"]
RATIOS = ("empty", "bare"), ("terminal", "plasma"), ("panel", "plasma"), ("following", "leading")


@contextmanager
def bare():
    with jack.running(sys.executable, "-c", "import time\nwhile True: time.sleep(1 / 60)") as process:
        yield process


@contextmanager
def empty():
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "empty.py")).write_text("def main(f): pass")
        with jack.running(*RUN, path, "--virtual", **jack.QUIET) as process:
            yield process


def plasma():
    return jack.running(*RUN, "plasma", "--virtual", **jack.QUIET)


@contextmanager
def terminal():
    def drain():
        with suppress(OSError):
            while os.read(ours, 1 << 16):
                pass

    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 40, 120, 0, 0))
    threading.Thread(target=drain, daemon=True).start()
    env = os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor", "NO_COLOR": "", "PYTHONUTF8": "1"}
    with jack.running(*RUN, "plasma", "--virtual", stdin=theirs, stdout=theirs, env=env) as process:
        os.close(theirs)
        yield process


@contextmanager
def panel():
    from playwright.sync_api import sync_playwright

    options = {"stdout": subprocess.PIPE, "text": True, "env": os.environ | {"BROWSER": "true"}}
    offline = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
    with (
        jack.running(*RUN, "plasma", "--virtual", "--preview", "browser", **options) as process,
        sync_playwright() as api,
    ):
        browser = api.chromium.launch(executable_path=shutil.which("chromium"), args=offline)
        browser.new_page().goto(process.stdout.readline().split()[-1])
        yield process
        browser.close()


@contextmanager
def leading():
    """On a stand-in XL 3 behind JACK ports, as the next is."""
    with jack.server(period=256), jack.StandIn("lcxl3"), jack.running(*RUN, "plasma", **jack.QUIET) as process:
        yield process


@contextmanager
def following():
    with (
        jack.server(period=256),
        jack.StandIn("lcxl3"),
        jack.running(*RUN, "plasma", "--clock", "virtual", **jack.QUIET) as process,
    ):
        time.sleep(2)
        with jack.midi_clock(120, "lcxl-anim:lcxl-anim") as transport:
            transport("play")
            yield process


def read_usage(process):
    """Its seconds of CPU, by its own clock; its wake-ups; and the seconds of any browser of ours."""
    tasks = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
    browsers = [each for each in psutil.Process().children(recursive=True) if "chrom" in each.name()]
    seconds, wakes = time.clock_gettime(~process.pid << 3 | 2), sum(int(task.read_text().split()[2]) for task in tasks)
    return seconds, wakes, sum(sum(each.cpu_times()[:2]) for each in browsers)


def main(rounds, names):
    results = {name: [] for name in names}
    for name in names * rounds:
        with globals()[name]() as process:
            time.sleep(WARM_UP)
            before = read_usage(process)
            time.sleep(SECONDS)
            rates = [(after - start) / SECONDS for start, after in zip(before, read_usage(process), strict=True)]
            results[name].append([*rates, psutil.Process(process.pid).memory_info().rss / 1e6])
    medians = {name: [statistics.median(each) for each in zip(*turns, strict=True)] for name, turns in results.items()}
    print("| Case | Of a core | Wake-ups a second | MB | The browser, of a core |\n|---|---|---|---|---|")
    for name, (load, wakes, browser, memory) in medians.items():
        print(f"| {name} | {load:.2%} | {wakes:.0f} | {memory:.0f} | {browser:.0%} |")
    for name, base in (pair for pair in RATIOS if set(pair) <= set(names)):
        print(f"{name} over {base}: {medians[name][0] / medians[base][0]:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3, sys.argv[2:] or list(dict.fromkeys(sum(RATIOS, ()))))
