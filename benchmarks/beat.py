"""What stays on the beat, in real time on emulators. Run: python -m benchmarks.beat [SECONDS]"""

import sys
import time
from collections.abc import Callable

import numpy as np

from lcxl_anim import Frame, Show, hsv

BPM, SLOW_LAYER_SECONDS = 123.4, 0.05


def record_delays(show: Show, place: int, is_the_beats: Callable[[bytes], bool]) -> list[float]:
    """A list that fills with how many milliseconds after its beat each beat's message is sent."""
    emulator, clock, delays = show._engine.connections[place].emulator, show._engine.clock, []
    feed = emulator.feed

    def feeding(messages: list[bytes], now: float) -> None:
        if any(map(is_the_beats, messages)):
            beat = clock.beat_at(time.perf_counter())
            delays.append((beat - round(beat)) * 60_000 / BPM)
        feed(messages, now)

    emulator.feed = feeding
    return delays


def summarize(delays: list[float]) -> str:
    return f"{len(delays)} beats, median {np.median(delays):.1f} ms, worst {max(delays):.1f} ms"


def measure_beside_slow_layer(ids: list[str], seconds: float) -> None:
    frames, turns = [0] * len(ids), []

    def slow(f: Frame) -> None:
        turns.append(f.t)
        end = time.perf_counter() + SLOW_LAYER_SECONDS
        while time.perf_counter() < end:
            pass

    def fast(f: Frame) -> None:
        frames[f.rows != 8] += 1
        f.leds = (1, 0, 0) if f.phase == 0 else hsv(0.4 + f.phase / 4)

    with Show(ids, virtual=True, bpm=BPM) as show:
        show.play(slow)
        show.play(fast, quantize=0)
        show.wait(2)
        delays = [
            record_delays(show, place, lambda message: message.endswith(b"\x7f\0\0\xf7")) for place in range(len(ids))
        ]
        frames[:], turns[:] = [0] * len(ids), []
        show.wait(seconds)
    for id, count, own in zip(ids, frames, delays, strict=True):
        print(f"Beside 50 ms, {id} of {len(ids)}: {count / seconds / 0.6:.0f}% of its frames; {summarize(own)}")
    print(f"  The slow layer was drawn {len(turns) / seconds:.1f} times a second")


def measure_screen(seconds: float) -> None:
    with Show(virtual=True, bpm=BPM) as show:
        show.play(lambda f: (f.screen[0].fill(f.phase == 0), f.screen[1:, int(f.t * 60) % 128].fill(1)))
        show.wait(1)
        driver = show._engine.connections[0].driver
        delays, before = record_delays(show, 0, lambda message: message[6:10] == b"\x09\x35\x7f\x7f"), driver.pictures()
        show.wait(seconds)
        print(
            f"The beat's picture: {summarize(delays)}; {(driver.pictures() - before) / seconds:.1f} pictures a second"
        )


def main() -> None:
    seconds = float(sys.argv[1]) if sys.argv[1:] else 20
    measure_beside_slow_layer(["launchpad-x"], seconds)
    measure_beside_slow_layer(["launchpad-x", "lcxl3"], seconds)
    measure_screen(seconds)


if __name__ == "__main__":
    main()
