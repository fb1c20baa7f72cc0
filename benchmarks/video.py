"""The time and memory that rendering a video takes. Run, on Linux: python -m benchmarks.video [MINUTES [FLAG ...]]"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from tests.support.helpers import COMMAND
from tests.support.sounds import RATE, drums

if __name__ == "__main__":
    minutes = float(sys.argv[1]) if sys.argv[1:] else 4
    with tempfile.TemporaryDirectory() as folder:
        song = Path(folder, "song.flac")
        video = Path(folder, "song.mp4")
        bar = drums(np.arange(4) / 2, 2)
        with soundfile.SoundFile(song, "w", RATE, 1) as file:
            for _ in range(round(30 * minutes)):
                file.write(bar)
        began = time.perf_counter()
        subprocess.run([*COMMAND, "render", "spectrum", "-o", video, "--audio", song, *sys.argv[2:]], check=True)
        seconds = time.perf_counter() - began
        memory = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
        size = video.stat().st_size / 1e6
        print(f"{minutes:g} minutes: {seconds:.0f} s, {memory:.0f} MB of memory, a file of {size:.0f} MB")
