"""From a press to its light, and from a Start to its frame, over JACK. Run: python -m benchmarks.response [COUNT]

The show is in a process of its own. The times are from sending to the arrival of the light's last message.
"""

import random
import subprocess
import sys
import time

import numpy as np

from lcxl_anim.devices.catalog import MODELS, get_family
from tests.support import jack

PERIOD = 2.5 / 120  # of the pulses
SHOW = """
import sys, lcxl_anim
show = lcxl_anim.Show(sys.argv[1], clock=sys.argv[2] or None)
first_step = lambda f: f.every(64) or (f.last.any() and f.beat < 0.3)
show.play(lambda f: f.grid[-1, 0].fill(first_step(f) if sys.argv[2] else f.held[-1, 0]))
print(flush=True)
input()
"""


def lightings(id, log):
    """When the bottom left pad lit."""
    emulator, times, was_lit = get_family(MODELS[id]).emulator(MODELS[id]), [], False
    for number, (arrival, message) in enumerate(log):
        emulator.feed([message], number)
        emulator.advance(number)
        is_lit = emulator.leds[MODELS[id].surface.index((MODELS[id].surface.rows - 1, 0))].any()
        times += [arrival] * bool(is_lit and not was_lit)
        was_lit = is_lit
    return np.array(times)


def press(device, daw):
    surface = device.emulator.model.surface
    pad = surface.leds[surface.index((surface.rows - 1, 0))]
    time.sleep(random.uniform(0.1, 0.15))
    at = time.perf_counter()
    device.send(*device.emulator.operate(pad, 127))
    time.sleep(0.1)
    device.send(*device.emulator.operate(pad, 0))
    return at


def start(device, daw, pause=True):
    """The time of the first pulse."""
    if pause:
        daw.send("FC")
        time.sleep(random.uniform(0.1, 0.15))
    daw.send("FA")
    at = time.perf_counter()
    for pulse in range(1, random.randrange(20, 40)):
        daw.send("F8")
        time.sleep(max(at + pulse * PERIOD - time.perf_counter(), 0))
    return at


def restart(device, daw):
    return start(device, daw, pause=False)


def measure(id, act, count):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with (
        jack.StandIn(id) as device,
        jack.StandIn(name="daw:out") as daw,
        jack.running(sys.executable, "-c", SHOW, id, "" if act is press else "daw", **pipes) as show,
    ):
        show.stdout.readline()
        time.sleep(1)
        times = [act(device, daw) for _ in range(count + 1)][1:]
        lit = np.append(lightings(id, device.received()), np.inf)
    delays = 1000 * (lit[np.searchsorted(lit, times)] - times)
    print(f"| {act.__name__} | {id} | {np.median(delays):.1f} | {np.percentile(delays, 90):.1f} |", flush=True)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 60
    print("| From | Model | Median, ms | 90th percentile |\n|---|---|---|---|")
    with jack.server(period=64):
        for id in ("launchpad-x", "lcxl3", "lcxl", "launchpad-s"):
            measure(id, press, count)
        for act in (start, restart):
            measure("launchpad-x", act, count // 2)
