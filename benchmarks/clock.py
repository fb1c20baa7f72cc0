"""How well the clock follower follows, in virtual time, beside isobar's own code. Run: python -m benchmarks.clock"""

import statistics
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any
from unittest import mock

import numpy as np
from numpy.typing import NDArray

from lcxl_anim.clock import ClockFollower

SEEDS = range(20)
WARM_UP, PULSES = 480, 2880


class Isobar:
    """isobar's MIDI input, with its port and its clock replaced. Its position is its count of pulses."""

    def __init__(self) -> None:
        import isobar.io.midi.input as module
        import mido

        self._now, self._ticks, self._message = 0.0, -1, mido.Message("clock")
        module.time = SimpleNamespace(time=lambda: self._now)
        with mock.patch("mido.open_input"):
            self._device = module.MidiInputDevice(clock_target=self)

    def tick(self) -> None:
        self._ticks += 1

    def feed(self, message: bytes, seconds: float) -> None:
        self._now = seconds
        self._device._mido_callback(self._message)

    def beat_at(self, seconds: float) -> float:
        return self._ticks / 24

    @property
    def bpm(self) -> float:
        return float(self._device.estimated_tempo or 120)


def follow(follower: Any, tempo: Callable[[float], float], seed: int, jitter: float, whole_ms: bool) -> NDArray[Any]:
    """For each pulse after the warm-up: its time from there, and the errors of tempo (BPM) and position (ms).

    The position is read at a random moment between that pulse's arrival and the next one's.
    """
    random = np.random.default_rng(seed)
    times = list(np.arange(-WARM_UP, 1) * 2.5 / tempo(-1))
    while len(times) <= PULSES:
        times.append(times[-1] + 2.5 / tempo(times[-1]))
    arrivals = np.maximum.accumulate(times + random.uniform(-jitter, jitter, len(times)))
    arrivals = arrivals.round(3) if whole_ms else arrivals
    reads = random.uniform(arrivals[:-1], arrivals[1:])
    truths = np.interp(reads, times, np.arange(len(times)) / 24)
    rows = []
    for time, arrival, read, truth in zip(times, arrivals, reads, truths, strict=False):
        follower.feed(b"\xf8", float(arrival))
        rows.append((time, follower.bpm - tempo(time), (follower.beat_at(read) - truth) * 60_000 / tempo(time)))
    return np.array(rows[WARM_UP:]).T


def measure(make: Callable[[], Any], seed: int, bpm: float, jitter: float, whole_ms: bool = False) -> dict[str, float]:
    def run(tempo: Callable[[float], float]) -> NDArray[Any]:
        return follow(make(), tempo, seed, jitter, whole_ms)

    def settling(step: float) -> float:
        time, tempo_error, _ = run(lambda t: bpm + step * (t >= 0))
        return float(np.append(time, np.inf)[np.flatnonzero(np.abs(tempo_error) > 1).max(initial=-1) + 1])

    _, tempo_error, position_error = run(lambda t: bpm)
    down = -17 if bpm > 40 else -bpm / 4  # 17 below 20 BPM is no tempo
    return {
        "Position error, rms (ms)": float(np.sqrt(np.mean(position_error**2))),
        "Tempo error, rms (BPM)": float(np.sqrt(np.mean(tempo_error**2))),
        "Settling, up (s)": settling(17),
        "Settling, down (s)": settling(down),
        "Worst in a ramp (ms)": float(np.abs(run(lambda t: bpm + 20 * min(max(t / 8, 0), 1))[2]).max()),
    }


CASES = {
    "123.4 BPM, ±1 ms": (123.4, 0.001),
    "123.4 BPM, ±5 ms": (123.4, 0.005),
    "123.4 BPM, ±1 ms, whole ms": (123.4, 0.001, True),
    "20 BPM, ±1 ms": (20, 0.001),
    "300 BPM, ±1 ms": (300, 0.001),
}


def main() -> None:
    print(f"Median of {len(SEEDS)} seeds (worst seed)\n")
    for number, (case, arguments) in enumerate(CASES.items()):
        for name, make in (("lcxl_anim", ClockFollower), ("isobar", Isobar)):
            runs = [measure(make, seed, *arguments) for seed in SEEDS]
            if not number and make is ClockFollower:
                print("| Source | Follower |", " | ".join(runs[0]), "|\n" + "|---" * 7 + "|")
            columns = ([run[key] for run in runs] for key in runs[0])
            cells = [f"{statistics.median(values):.3g} ({max(values):.3g})" for values in columns]
            print(f"| {case} | {name} |", " | ".join(cells).replace("inf", "never"), "|", flush=True)


if __name__ == "__main__":
    main()
