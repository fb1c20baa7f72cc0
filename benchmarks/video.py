"""The time and memory that rendering a video takes. Run, on Linux: python -m benchmarks.video [MINUTES [FLAG ...]]

It renders `spectrum` with sound, with this code and with an earlier release. The machine's speed varies, so they take
turns, and the median of the ratios is reported.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from tests.support.helpers import COMMAND
from tests.support.sounds import RATE, drums

from .release import RELEASE, ROOT, check_out_release

ROUNDS = 5


def write_song(path, minutes):
    bar = drums(np.arange(4) / 2, 2)
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        for _ in range(round(30 * minutes)):
            file.write(bar)


def measure(name, project, song, flags):
    """Render with the code in the folder `project`, print what that took, and return its seconds."""
    video = song.with_suffix(".mp4")
    began = time.perf_counter()
    command = [*COMMAND, "render", "spectrum", "-o", video, "--audio", song, *flags]
    with subprocess.Popen(command, cwd=project, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    assert status == 0
    cpu_seconds = usage.ru_utime + usage.ru_stime
    sizes = f"{usage.ru_maxrss / 1000:.0f} | {video.stat().st_size / 1e6:.1f}"
    print(f"| {name} | {seconds:.1f} | {cpu_seconds:.1f} | {sizes} |", flush=True)
    return seconds


def main(minutes, flags):
    with tempfile.TemporaryDirectory() as folder, check_out_release() as release:
        song = Path(folder, "song.flac")
        write_song(song, minutes)
        print("| Code | Seconds | CPU seconds | MB of memory | MB of video |\n|---|---|---|---|---|")
        ratios = [measure("this", ROOT, song, flags) / measure(RELEASE, release, song, flags) for _ in range(ROUNDS)]
    print(f"This over {RELEASE}: {statistics.median(ratios):.2f}, from {min(ratios):.2f} to {max(ratios):.2f}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 0.5, sys.argv[2:])
