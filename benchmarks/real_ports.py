"""Over real JACK ports, following jack_midi_clock. Run: python -m benchmarks.real_ports [SECONDS] [MODEL ...]

The show is in a process of its own. This one holds the stand-in device, and a witness that hears the same clock.
"""

import subprocess
import sys
import time

import numpy as np
import psutil

from lcxl_anim.devices.catalog import MODELS, get_family
from tests.support import jack

BPM = 123.4
SHOW = """
import sys, numpy, lcxl_anim
show = lcxl_anim.Show(sys.argv[1], clock="virtual")

@show.play
def restless(f):  # every LED changes in every frame, and only a beat's frame is pure red
    f.leds = (1, 0, 0) if f.phase == 0 else numpy.random.random(f.leds.shape) * 0.6 + (0, 0.4, 0)
    f.screen[:, int(f.t * 60) % 128] = 1

print(flush=True)
input()
print(show.beat, len(show.errors), flush=True)
"""


def turns_red(id: str, log: list[tuple[float, bytes]]) -> list[float]:
    """When the whole grid turned red: when the last message that it needed arrived."""
    model, times, was_red = MODELS[id], [], False
    emulator, cells = get_family(model).emulator(model), model.surface.rows * model.surface.cols
    for number, (arrival, message) in enumerate(log):
        emulator.feed([message], number)
        emulator.advance(number)
        if number + 1 == len(log) or log[number + 1][0] - arrival > 0.0002 or len(message) == 3:
            is_red = bool((emulator.leds[:cells] == (1, 0, 0)).all())
            times += [arrival] * (is_red and not was_red)
            was_red = is_red
    return times


def measure(id: str, seconds: float) -> None:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        jack.StandIn(id) as device,
        jack.StandIn(name="witness:in") as witness,
        jack.running(sys.executable, "-c", SHOW, id, **pipes) as show,
    ):
        show.stdout.readline()
        with jack.midi_clock(BPM, "lcxl-anim:lcxl-anim", witness.name) as transport:
            transport("play")
            memory = []
            for _ in range(10):
                time.sleep(seconds / 10)
                memory.append(psutil.Process(show.pid).memory_full_info().uss / 1e6)
        time.sleep(0.5)
        beat, errors = show.communicate("\n")[0].split()
    pulses = [arrival for arrival, message in witness.received() if message == b"\xf8"]
    beats, lights = np.array(pulses[::24][4:]), np.array(turns_red(id, device.received()))
    delays = (lights[np.abs(lights - beats[:, None]).argmin(axis=1)] - beats) * 1000
    print(
        f"{id}: {len(beats)} beats; pulse to light, median {np.median(delays):+.1f} ms, "
        f"p99 of its size {np.percentile(abs(delays), 99):.1f} ms, worst {abs(delays).max():.1f} ms"
    )
    print(f"  At Stop the show was at beat {float(beat):.3f}; the pulses make {len(pulses) / 24:.3f}. Errors: {errors}")
    print(f"  Memory: {memory[0]:.1f} MB after a tenth, {memory[-1]:.1f} MB at the end")
    if bitmaps := [
        arrival for arrival, message in device.received() if len(message) == 1225 and beats[0] < arrival < beats[-1]
    ]:
        rate = 1 / np.diff(bitmaps).mean()
        print(f"  Screen: {rate:.2f} frames/s, {rate * 6.8:.1f}% of the most; {device.emulator.lost_bitmaps} lost")


def main() -> None:
    with jack.server():
        for id in sys.argv[2:] or ["lcxl3", "launchpad"]:
            measure(id, float(sys.argv[1]) if sys.argv[1:] else 60)


if __name__ == "__main__":
    main()
