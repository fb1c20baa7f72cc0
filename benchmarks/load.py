"""A show's CPU and memory use. Run, on Linux with JACK and Chromium: python -m benchmarks.load [ROUNDS] [CASE ...]

Each case runs in a process of its own. The machine's speed varies, so the cases take turns and the median is reported.
"""

import fcntl
import os
import pty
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
from tests.support.browser import open_page
from tests.support.helpers import COMMAND

from .release import ROOT, check_out_release

WARM_UP_SECONDS = 3
MEASURE_SECONDS = 6
RUN = [*COMMAND, "run"]
EMPTY = "def main(f): pass"
GIG = None  # This stands for the release's own `gig.py`, which both can play.
# Each pair is a case and the case that it is compared with.
RATIOS = (
    ("empty", "bare"),
    ("empty", "empty-released"),
    ("gig", "gig-released"),
    ("terminal", "plasma"),
    ("panel", "plasma"),
    ("following", "leading"),
    ("playing", "leading"),
    ("prompt-lights", "prompt"),
)


@contextmanager
def run_bare_loop():
    with jack.running(sys.executable, "-c", "import time\nwhile True: time.sleep(1 / 60)") as process:
        yield process


@contextmanager
def run_file(code, is_released=False):
    """Play a sketch file with this code, or with the earlier release."""
    with tempfile.TemporaryDirectory() as folder, check_out_release() as release:
        path = Path(folder, "sketch.py")
        path.write_text(code or (release / "sketches" / "gig.py").read_text())
        with jack.running(*RUN, path, "--virtual", cwd=release if is_released else ROOT, **jack.QUIET) as process:
            yield process


def run_plasma():
    return jack.running(*RUN, "plasma", "--virtual", **jack.QUIET)


@contextmanager
def run_in_terminal(*arguments, typed=""):
    """Run the command in a terminal of 120x40, and type a line at its prompt."""

    def drain():
        with suppress(OSError):
            while output := os.read(reader, 1 << 16):
                if b"\x1b[6n" in output:  # IPython asks where the cursor is.
                    os.write(reader, b"\x1b[12;1R")

    reader, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 40, 120, 0, 0))
    threading.Thread(target=drain, daemon=True).start()
    env = os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor", "NO_COLOR": "", "PYTHONUTF8": "1"}
    with tempfile.TemporaryDirectory() as folder:
        options = {"stdin": terminal, "stdout": terminal, "stderr": terminal, "env": env | {"IPYTHONDIR": folder}}
        with jack.running(*COMMAND, *arguments, "--virtual", **options) as process:
            os.close(terminal)
            if typed:
                time.sleep(WARM_UP_SECONDS)
                os.write(reader, f"{typed}\r".encode())
            yield process


def run_at_prompt(preview):
    return run_in_terminal("live", "--preview", preview, typed="show.play('plasma');")


@contextmanager
def run_with_panel():

    options = {"stdout": subprocess.PIPE, "text": True, "env": os.environ | {"BROWSER": "true"}}
    with (
        jack.running(*RUN, "plasma", "--virtual", "--preview", "browser", **options) as process,
        open_page() as page,
    ):
        page.goto(process.stdout.readline().split()[-1])
        yield process


@contextmanager
def run_on_internal_clock():
    """Play on a stand-in XL 3 behind JACK ports, for comparison with `run_on_midi_clock`."""
    with jack.server(period=256), jack.StandIn("lcxl3"), jack.running(*RUN, "plasma", **jack.QUIET) as process:
        yield process


@contextmanager
def run_with_presses():
    """Like `run_on_internal_clock`, but a pad has just been tapped, so the controller is polled quickly."""
    with (
        jack.server(period=256),
        jack.StandIn("lcxl3") as device,
        jack.running(*RUN, "plasma", **jack.QUIET) as process,
    ):
        time.sleep(2)
        device.send("B0 2D 7F", "B0 2D 00")
        yield process


@contextmanager
def run_on_midi_clock():
    with (
        jack.server(period=256),
        jack.StandIn("lcxl3"),
        jack.running(*RUN, "plasma", "--clock", "virtual", **jack.QUIET) as process,
    ):
        time.sleep(2)
        with jack.midi_clock(120, "lcxl-anim:lcxl-anim") as transport:
            transport("play")
            yield process


CASES = {
    "empty": lambda: run_file(EMPTY),
    "empty-released": lambda: run_file(EMPTY, is_released=True),
    "bare": run_bare_loop,
    "gig": lambda: run_file(GIG),
    "gig-released": lambda: run_file(GIG, is_released=True),
    "terminal": lambda: run_in_terminal("run", "plasma"),
    "plasma": run_plasma,
    "panel": run_with_panel,
    "prompt-lights": lambda: run_at_prompt("terminal"),
    "prompt": lambda: run_at_prompt("none"),
    "following": run_on_midi_clock,
    "leading": run_on_internal_clock,
    "playing": run_with_presses,
}


def read_usage(process):
    """Return the process's CPU seconds, its count of wake-ups, and the CPU seconds of any browser that we started."""
    tasks = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
    browsers = [each for each in psutil.Process().children(recursive=True) if "chrom" in each.name()]
    cpu_clock_id = ~process.pid << 3 | 2  # This is how Linux numbers the CPU clock of a process.
    cpu_seconds = time.clock_gettime(cpu_clock_id)
    wake_count = sum(int(task.read_text().split()[2]) for task in tasks)
    browser_seconds = sum(sum(each.cpu_times()[:2]) for each in browsers)
    return cpu_seconds, wake_count, browser_seconds


def main(rounds, names):
    results = {name: [] for name in names}
    for name in names * rounds:
        with CASES[name]() as process:
            time.sleep(WARM_UP_SECONDS)
            before = read_usage(process)
            time.sleep(MEASURE_SECONDS)
            after = read_usage(process)
            assert process.poll() is None, f"the case {name!r} has ended by itself"
            rates = [(end - start) / MEASURE_SECONDS for start, end in zip(before, after, strict=True)]
            results[name].append([*rates, psutil.Process(process.pid).memory_info().rss / 1e6])
    medians = {name: [statistics.median(each) for each in zip(*turns, strict=True)] for name, turns in results.items()}
    print("| Case | Of a core | Wake-ups a second | MB | The browser, of a core |\n|---|---|---|---|---|")
    for name, (load, wakes, browser, memory) in medians.items():
        print(f"| {name} | {load:.2%} | {wakes:.0f} | {memory:.0f} | {browser:.0%} |")
    for name, base in RATIOS:
        if name in names and base in names:
            print(f"{name} over {base}: {medians[name][0] / medians[base][0]:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3, sys.argv[2:] or list(CASES))
