"""What a frame costs, in virtual time. Run: python -m benchmarks.frames"""

import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle

import numpy as np
import pytest

from lcxl_anim import Frame, Show, clip, render, sequence
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.devices.xl3.screen import Screen
from lcxl_anim.frame.frame import Sketch
from lcxl_anim.playback.source import SketchSource, find_bundled_sketches
from tests.support.world import World

TIME_IMPORTS = """
from time import perf_counter
start = perf_counter()
import numpy
after_numpy = perf_counter()
import lcxl_anim
after_ours = perf_counter()
lcxl_anim.Show
print(after_numpy - start, after_ours - after_numpy, perf_counter() - after_ours)
"""


def time_in_microseconds(job: Callable[[], object], number: int = 500) -> float:
    return min(timeit.repeat(job, number=number, repeat=30)) / number * 1e6


def time_screen() -> float:
    screen = Screen(MODELS["lcxl3"])
    pictures = cycle(list(np.random.default_rng(0).random((2, 64, 128), np.float32)))

    def job() -> None:
        screen.picture = next(pictures)
        assert screen.take_messages(0)
        screen.acknowledge(b"", 0)

    return time_in_microseconds(job)


def time_frame(sketches: Sequence[Sketch], devices: int = 1) -> float:
    """Return the microseconds that the engine and its emulators work in a sixtieth of a second, over all wake-ups."""
    with pytest.MonkeyPatch.context() as patch:
        world = World().install(patch)
        with Show(["lcxl3"] * devices, virtual=True) as show:
            for number, sketch in enumerate(sketches):
                show.play(sketch, name=str(number), quantize=0)
            cost = time_in_microseconds(lambda: world.run(1), 1) / 60
            assert not show.errors
            assert show.stats.frames >= 1795
    return cost


def measure_lookups() -> None:
    """Print the cost of a frame of a short and a long clip or sequence, to show whether it grows with the length."""

    def marker(f: Frame) -> None:
        f.leds[int(f.beat * 8) % len(f.x)] = 1

    jobs = {}
    with tempfile.TemporaryDirectory() as folder:
        for beats in (100, 1000):
            render(marker, beats=beats, fps=16).save(f"{folder}/clip.mid")
            for name, sketch in (("clip", clip(f"{folder}/clip.mid")), ("sequence", sequence(*[(marker, 1)] * beats))):
                jobs[f"{name} of {beats} beats"] = partial(render, sketch, beats=beats, bpm=beats, fps=5)
    # Each job draws 300 frames. They take turns, so that a change in the machine's speed affects all alike.
    rounds = [[timeit.timeit(job, number=1) for job in jobs.values()] for _ in range(30)]
    for name, seconds in zip(jobs, np.min(rounds, axis=0), strict=True):
        print(f"A frame of a {name}: {seconds / 300 * 1e6:.0f} µs")


def measure_import() -> None:
    runs = [subprocess.check_output([sys.executable, "-c", TIME_IMPORTS]).split() for _ in range(15)]
    numpy, ours, show = (statistics.median(float(run[n]) for run in runs) * 1000 for n in range(3))
    print(f"Import: numpy {numpy:.0f} ms, lcxl_anim {ours:.0f} ms more, and the first use of Show {show:.0f} ms more")


def main() -> None:
    gallery = {name: SketchSource(name).load() for name in find_bundled_sketches()}
    loop_nanoseconds = time_in_microseconds(lambda: [0 for _ in range(1000)])
    print(f"For scale, one turn of an empty Python loop: {loop_nanoseconds:.0f} ns")
    print(f"Screen (dither, pack and diff): {time_screen():.0f} µs")
    print(f"A whole XL 3 frame with an empty sketch: {time_frame([lambda f: None]):.0f} µs")
    costs = {name: time_frame([sketch]) for name, sketch in gallery.items()}
    ranked = sorted(costs, key=costs.get)
    for which, names in (("lightest", ranked[:8]), ("heaviest", ranked[-8:])):
        print(f"Eight layers, the {which} ({', '.join(names)}): {time_frame([gallery[name] for name in names]):.0f} µs")
    fire = gallery["fire"]
    print(f"Ten times the layers: {time_frame([fire] * 10) / time_frame([fire]):.1f} times the time")
    print(f"Ten times the controllers: {time_frame([fire], 10) / time_frame([fire]):.1f} times the time")
    measure_lookups()
    speeds = {}
    for name, sketch in gallery.items():
        start = time.perf_counter()
        render(sketch, beats=128)
        speeds[name] = 64 / (time.perf_counter() - start)
    print(f"render: {min(speeds.values()):.0f} times real time at the slowest ({min(speeds, key=speeds.get)})")
    measure_import()


if __name__ == "__main__":
    main()
