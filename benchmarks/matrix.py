"""How the cost of a frame grows with the number of pixels. Run: python -m benchmarks.matrix"""

import time
import timeit
from contextlib import closing

import numpy as np

from lcxl_anim import Show, blur, gradient, hsv, noise
from lcxl_anim.art.arrays import Picture
from lcxl_anim.compose.blend import blend_pictures
from tests.support.receiver import Receiver

SIDES = (16, 32, 64, 128)
PLAY_SECONDS = 5


def list_operations(side):
    rng = np.random.default_rng(0)
    x, y = rng.random((2, side * side))
    below, top = (Picture(rng.random((side * side, 3), np.float32)) for _ in range(2))
    return {
        "noise, moving in z": lambda: noise(x * 3, y * 3, time.perf_counter()),
        "noise, moving in x": lambda: noise(x * 3 + time.perf_counter(), y * 3),
        "gradient": lambda: gradient("ocean", x),
        "hsv": lambda: hsv(x, 1, y),
        "blur": lambda: blur(top.leds.reshape(side, side, 3), 2),
        'the blend "over"': lambda: blend_pictures(below, top, "over"),
    }


def time_operations():
    print("| Nanoseconds a pixel |", " | ".join(f"{side}x{side}" for side in SIDES), "|\n" + "|---" * 5 + "|")
    columns = {side: list_operations(side) for side in SIDES}
    for name in columns[SIDES[0]]:
        seconds = [min(timeit.repeat(columns[side][name], number=20, repeat=10)) / 20 / side**2 for side in SIDES]
        print(f"| {name} |", " | ".join(f"{each * 1e9:.0f}" for each in seconds), "|", flush=True)


def soften(f):
    f.grid = blur(f.grid, 2)


def play(name, sketch, side):
    """Print the load of the whole process, which includes any threads that numpy has woken."""
    with closing(Receiver()) as receiver, Show(receiver.make_id("ddp", f"{side}x{side}")) as show:
        show.play(sketch)
        show.wait(1)
        cpu_before = time.process_time()
        show.wait(PLAY_SECONDS)
        load = (time.process_time() - cpu_before) / PLAY_SECONDS
        print(f"{name} at {side}x{side}: {show.stats.led_fps:.1f} frames a second sent, {load:.0%} of a core")


if __name__ == "__main__":
    time_operations()
    for side in SIDES:
        play("plasma", "plasma", side)
        play("blur", soften, side)
