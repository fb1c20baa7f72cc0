"""The delay from MIDI clock to light, over JACK. Run: python -m benchmarks.real_ports [SECONDS] [MODEL ...]

The show runs in a process of its own, and follows jack_midi_clock. This process holds the stand-in device, and a
monitor port that receives the same clock.
"""

import subprocess
import sys
import time

import numpy as np
import psutil

from lcxl_anim.devices.catalog import MODELS
from tests.support import jack

from .replay import find_light_times

BPM = 123.4
BURST_GAP = 0.0002  # Messages that arrive within this many seconds of each other count as one burst.
BITMAP_BYTES = 1225
SHOW = """
import sys, numpy, lcxl_anim
show = lcxl_anim.Show(sys.argv[1], clock="virtual")

@show.play
def noise(f):  # Every LED changes in every frame, and only a beat's frame is pure red.
    f.leds = (1, 0, 0) if f.phase == 0 else numpy.random.random(f.leds.shape) * 0.6 + (0, 0.4, 0)
    f.screen[:, int(f.t * 60) % 128] = 1

print(flush=True)
input()
print(show.beat, len(show.errors), flush=True)
"""


def find_red_times(id: str, log: list[tuple[float, bytes]]) -> np.ndarray:
    """Return the times at which the whole grid turned red."""
    model = MODELS[id]
    cell_count = model.surface.rows * model.surface.cols
    return find_light_times(model, log, lambda leds: (leds[:cell_count] == (1, 0, 0)).all(), BURST_GAP)


def measure(id: str, seconds: float) -> None:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        jack.StandIn(id) as device,
        jack.StandIn(name="monitor:in") as monitor,
        jack.running(sys.executable, "-c", SHOW, id, **pipes) as show,
    ):
        show.stdout.readline()
        with jack.midi_clock(BPM, "lcxl-anim:lcxl-anim", monitor.name) as transport:
            transport("play")
            memory = []
            for _ in range(10):
                time.sleep(seconds / 10)
                memory.append(psutil.Process(show.pid).memory_full_info().uss / 1e6)
        time.sleep(0.5)
        beat, errors = show.communicate("\n")[0].split()
    pulses = [arrival for arrival, message in monitor.received() if message == b"\xf8"]
    beats = np.array(pulses[::24][4:])
    lights = find_red_times(id, device.received())
    nearest_lights = lights[np.abs(lights - beats[:, None]).argmin(axis=1)]
    delays = (nearest_lights - beats) * 1000
    print(
        f"{id}: {len(beats)} beats; pulse to light, median {np.median(delays):+.1f} ms, "
        f"p99 of its size {np.percentile(abs(delays), 99):.1f} ms, worst {abs(delays).max():.1f} ms"
    )
    print(f"  At Stop the show was at beat {float(beat):.3f}; the pulses make {len(pulses) / 24:.3f}. Errors: {errors}")
    print(f"  Memory: {memory[0]:.1f} MB after a tenth, {memory[-1]:.1f} MB at the end")
    bitmaps = [at for at, message in device.received() if len(message) == BITMAP_BYTES and beats[0] < at < beats[-1]]
    if bitmaps:
        rate = 1 / np.diff(bitmaps).mean()
        print(f"  Screen: {rate:.2f} frames/s, {rate * 6.8:.1f}% of the most; {device.emulator.lost_bitmaps} lost")


def main() -> None:
    with jack.server():
        for id in sys.argv[2:] or ["lcxl3", "launchpad"]:
            measure(id, float(sys.argv[1]) if sys.argv[1:] else 60)


if __name__ == "__main__":
    main()
