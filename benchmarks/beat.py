"""How closely LEDs and screen keep to the beat, on emulators in real time. Run: python -m benchmarks.beat [SECONDS]"""

import sys
import time
from collections.abc import Callable

import numpy as np

from lcxl_anim import Frame, Show, hsv

BPM = 123.4
SLOW_LAYER_SECONDS = 0.05


def record_delays(show: Show, device_index: int, is_beat_message: Callable[[bytes], bool]) -> list[float]:
    """Return a list that fills up with the milliseconds from each beat to the sending of that beat's message."""
    emulator = show._engine.connections[device_index].emulator
    clock = show._engine.clock
    delays = []
    feed = emulator.feed

    def feed_and_record(messages: list[bytes], now: float) -> None:
        if any(map(is_beat_message, messages)):
            beat = clock.beat_at(time.perf_counter())
            delays.append((beat - round(beat)) * 60_000 / BPM)
        feed(messages, now)

    emulator.feed = feed_and_record
    return delays


def ends_in_pure_red(message: bytes) -> bool:
    return message.endswith(b"\x7f\0\0\xf7")


def is_bitmap_with_top_row_lit(message: bytes) -> bool:
    return message[6:10] == b"\x09\x35\x7f\x7f"


def summarize(delays: list[float]) -> str:
    return f"{len(delays)} beats, median {np.median(delays):.1f} ms, worst {max(delays):.1f} ms"


def measure_beside_slow_layer(ids: list[str], seconds: float) -> None:
    frames = [0] * len(ids)
    slow_frame_times = []

    def slow(f: Frame) -> None:
        slow_frame_times.append(f.t)
        end = time.perf_counter() + SLOW_LAYER_SECONDS
        while time.perf_counter() < end:
            pass

    def fast(f: Frame) -> None:
        device_index = 0 if f.rows == 8 else 1  # The Launchpad comes first.
        frames[device_index] += 1
        f.leds = (1, 0, 0) if f.phase == 0 else hsv(0.4 + f.phase / 4)

    with Show(ids, virtual=True, bpm=BPM) as show:
        show.play(slow)
        show.play(fast, quantize=0)
        show.wait(2)
        delays = [record_delays(show, index, ends_in_pure_red) for index in range(len(ids))]
        frames[:] = [0] * len(ids)
        slow_frame_times.clear()
        show.wait(seconds)
    for id, count, device_delays in zip(ids, frames, delays, strict=True):
        share = count / seconds / 60
        print(f"Beside 50 ms, {id} of {len(ids)}: {share:.0%} of its frames; {summarize(device_delays)}")
    print(f"  The slow layer was drawn {len(slow_frame_times) / seconds:.1f} times a second")


def measure_screen(seconds: float) -> None:
    def sweep(f: Frame) -> None:
        f.screen[0].fill(f.phase == 0)
        f.screen[1:, int(f.t * 60) % 128].fill(1)

    with Show(virtual=True, bpm=BPM) as show:
        show.play(sweep)
        show.wait(1)
        driver = show._engine.connections[0].driver
        delays = record_delays(show, 0, is_bitmap_with_top_row_lit)
        pictures_before = driver.pictures()
        show.wait(seconds)
        picture_rate = (driver.pictures() - pictures_before) / seconds
        print(f"The beat's picture: {summarize(delays)}; {picture_rate:.1f} pictures a second")


def main() -> None:
    seconds = float(sys.argv[1]) if sys.argv[1:] else 20
    measure_beside_slow_layer(["launchpad-x"], seconds)
    measure_beside_slow_layer(["launchpad-x", "lcxl3"], seconds)
    measure_screen(seconds)


if __name__ == "__main__":
    main()
