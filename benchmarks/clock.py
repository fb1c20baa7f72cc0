"""The clock follower's accuracy in virtual time, compared with isobar's. Run: python -m benchmarks.clock"""

import statistics
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any
from unittest import mock

import numpy as np
from numpy.typing import NDArray

from lcxl_anim.clock import ClockFollower

SEEDS = range(20)
WARM_UP_PULSES = 480
TOTAL_PULSES = 2880
PERIOD_AT_1_BPM = 60 / 24  # The seconds between pulses.
TEMPO_STEP = 17  # In BPM.


class Isobar:
    """isobar's MIDI input, with its port and its clock replaced. Its position is its count of pulses."""

    def __init__(self) -> None:
        import isobar.io.midi.input as module
        import mido

        self._now = 0.0
        self._ticks = -1
        self._message = mido.Message("clock")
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
    """Return three rows: the times of the pulses, the tempo errors in BPM, and the position errors in ms.

    They start after the warm-up, at time 0. The position is read at a random moment between one pulse's arrival and
    the next one's.
    """
    random = np.random.default_rng(seed)
    times = list(np.arange(-WARM_UP_PULSES, 1) * PERIOD_AT_1_BPM / tempo(-1))
    while len(times) <= TOTAL_PULSES:
        times.append(times[-1] + PERIOD_AT_1_BPM / tempo(times[-1]))
    arrivals = np.maximum.accumulate(times + random.uniform(-jitter, jitter, len(times)))
    if whole_ms:
        arrivals = arrivals.round(3)
    reads = random.uniform(arrivals[:-1], arrivals[1:])
    truths = np.interp(reads, times, np.arange(len(times)) / 24)
    rows = []
    for time, arrival, read, truth in zip(times, arrivals, reads, truths, strict=False):
        follower.feed(b"\xf8", float(arrival))
        tempo_error = follower.bpm - tempo(time)
        position_error = (follower.beat_at(read) - truth) * 60_000 / tempo(time)
        rows.append((time, tempo_error, position_error))
    return np.array(rows[WARM_UP_PULSES:]).T


def measure(make: Callable[[], Any], seed: int, bpm: float, jitter: float, whole_ms: bool = False) -> dict[str, float]:
    def run(tempo: Callable[[float], float]) -> NDArray[Any]:
        return follow(make(), tempo, seed, jitter, whole_ms)

    def measure_settling(step: float) -> float:
        """Return the seconds from a step in the tempo until the error stays within 1 BPM."""
        times, tempo_error, _ = run(lambda t: bpm + step if t >= 0 else bpm)
        last_wrong = np.flatnonzero(np.abs(tempo_error) > 1).max(initial=-1)
        return float(np.append(times, np.inf)[last_wrong + 1])

    _, tempo_error, position_error = run(lambda t: bpm)
    _, _, ramp_error = run(lambda t: bpm + 20 * min(max(t / 8, 0), 1))
    step_down = TEMPO_STEP if bpm > 40 else bpm / 4  # A whole step down from 20 BPM would leave no usable tempo.
    return {
        "Position error, rms (ms)": float(np.sqrt(np.mean(position_error**2))),
        "Tempo error, rms (BPM)": float(np.sqrt(np.mean(tempo_error**2))),
        "Settling, up (s)": measure_settling(TEMPO_STEP),
        "Settling, down (s)": measure_settling(-step_down),
        "Worst in a ramp (ms)": float(np.abs(ramp_error).max()),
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
            if number == 0 and make is ClockFollower:
                print("| Source | Follower |", " | ".join(runs[0]), "|\n" + "|---" * 7 + "|")
            columns = ([run[key] for run in runs] for key in runs[0])
            cells = [f"{statistics.median(values):.3g} ({max(values):.3g})" for values in columns]
            print(f"| {case} | {name} |", " | ".join(cells).replace("inf", "never"), "|", flush=True)


if __name__ == "__main__":
    main()
