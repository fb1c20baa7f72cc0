"""A show in real time, on an emulated XL 3. Run: python -m benchmarks.live"""

import gc
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import psutil

from lcxl_anim import Frame, Show
from lcxl_anim.playback.source import SketchSource

# This sketch writes the time of its first frame to a file.
TIMED_SKETCH = """
import time
times = []
def main(f):
    times.append(time.perf_counter())
    if len(times) == 1:
        open({marker!r}, "w").write(repr(times[0]))
"""


def measure_resources() -> None:
    """Print the CPU and memory use of the real command, in a process of its own."""
    with subprocess.Popen(
        [sys.executable, "-m", "lcxl_anim", "run", "plasma", "--virtual", "--seconds", "36"]
    ) as child:
        process = psutil.Process(child.pid)
        time.sleep(4)
        cpu = process.cpu_percent(30)
        memory = process.memory_info().rss / 1e6
    print(f"'lcxl-anim run plasma': {cpu:.1f}% of a core, {memory:.0f} MB")


def measure_plasma() -> None:
    with Show(virtual=True) as show:
        show.play(SketchSource("plasma").load())
        show.wait(30)
        stats = show.stats
        print(f"plasma: {stats.frames / 30:.1f} frames/s, p99 lateness {stats.late * 1000:.2f} ms")
        end = time.perf_counter() + 10
        while time.perf_counter() < end:
            sum(n * n for n in range(1000))
        share_drawn = (show.stats.frames - stats.frames) / (10 * 60)
        print(f"Beside a busy main thread: {1 - share_drawn:.1%} of the frames lost")


def measure_saves(file: Path) -> None:
    """Print the time from saving a file to the new version's first frame."""
    marker = file.with_suffix(".time")
    code = TIMED_SKETCH.format(marker=str(marker))
    file.write_text("def main(f): pass")
    delays = []
    with Show(virtual=True) as show:
        show.play(file)
        show.transport.stop()  # With the transport stopped, nothing waits for a beat.
        for n in range(30):
            time.sleep(0.2 + n / 300)
            start = time.perf_counter()
            file.write_text(code)
            time.sleep(0.6)
            delays.append((float(marker.read_text()) - start) * 1000)
    print(f"A save to its first frame: median {statistics.median(delays):.0f} ms, worst {max(delays):.0f} ms")


def measure_swaps() -> None:
    source = SketchSource("plasma")
    with Show(virtual=True, fps=250) as show:
        for swap in range(1, 1101):
            show.play(source.load(), quantize=0, fade=0.01)
            show.wait(0.01)
            if swap in (100, 1100):
                gc.collect()
                memory = psutil.Process().memory_info().rss / 1e6
                print(f"After {swap} swaps: {threading.active_count()} threads, {memory:.1f} MB")


def measure_endless_loop() -> None:
    def endless(f: Frame) -> None:
        while True:
            pass

    with Show(virtual=True) as show:
        start = time.perf_counter()
        show.play(endless)
        while not show.errors:
            show.wait(0.005)
        print(f"An endless loop is broken after {time.perf_counter() - start:.2f} s")


def main() -> None:
    measure_resources()
    measure_plasma()
    with tempfile.TemporaryDirectory() as folder:
        measure_saves(Path(folder, "saved.py"))
    measure_swaps()
    measure_endless_loop()


if __name__ == "__main__":
    main()
