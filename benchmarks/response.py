"""The delay from a press or a Start to its light, over JACK. Run: python -m benchmarks.response [COUNT]

The show is in a process of its own. The times are from sending to the arrival of the light's last message. The first
row is a bare echo, which sends each message back from the MIDI library's callback. That is what JACK itself takes.
"""

import random
import subprocess
import sys
import time

import numpy as np

from lcxl_anim.devices.catalog import MODELS
from tests.support import jack

from .replay import find_light_times

PULSE_SECONDS = 2.5 / 120  # MIDI clock at 120 BPM.
SHOW = """
import sys, lcxl_anim
show = lcxl_anim.Show(sys.argv[1], clock=sys.argv[2] or None)
first_step = lambda f: f.every(64) or (f.last.any() and f.beat < 0.3)
show.play(lambda f: f.grid[-1, 0].fill(first_step(f) if sys.argv[2] else f.held[-1, 0]))
print(flush=True)
input()
"""
ECHO = """
from lcxl_anim.midi.binding import get_apis, load
midi = load()
source, target = (kind(get_apis(midi)["JACK"], "echo") for kind in (midi.MidiIn, midi.MidiOut))
for port in (source, target):
    port.open_port(next(index for index, name in enumerate(port.get_ports()) if "pads" in name))
source.set_callback(lambda event, data: target.send_message(event[0]))
print(flush=True)
input()
"""
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}


def press(device, daw):
    """Press and release the bottom left pad, and return the time of the press."""
    surface = device.emulator.model.surface
    pad = surface.leds[surface.index((surface.rows - 1, 0))]
    time.sleep(random.uniform(0.1, 0.15))
    at = time.perf_counter()
    device.send(*device.emulator.operate(pad, 127))
    time.sleep(0.1)
    device.send(*device.emulator.operate(pad, 0))
    return at


def start(device, daw, stops_first=True):
    """Send Start and some pulses, after a Stop if `stops_first`. Return the time of the first pulse."""
    if stops_first:
        daw.send("FC")
        time.sleep(random.uniform(0.1, 0.15))
    daw.send("FA")
    at = time.perf_counter()
    for pulse in range(1, random.randrange(20, 40)):
        daw.send("F8")
        time.sleep(max(at + pulse * PULSE_SECONDS - time.perf_counter(), 0))
    return at


def restart(device, daw):
    return start(device, daw, stops_first=False)


def restart_between_pulses(device, daw):
    daw.send("F8")
    time.sleep(random.uniform(0.002, PULSE_SECONDS))
    return restart(device, daw)


def report(action, target, times, answer_times):
    answer_times = np.append(answer_times, np.inf)  # An action that nothing follows gets an infinite delay.
    delays = 1000 * (answer_times[np.searchsorted(answer_times, times)] - times)
    print(f"| {action} | {target} | {np.median(delays):.1f} | {np.percentile(delays, 90):.1f} |", flush=True)


def measure_echo(count):
    times = []
    # The stand-in has an emulator only so that it is read as often as in the other rows.
    with jack.StandIn("launchpad-x", "pads:echo") as device, jack.running(sys.executable, "-c", ECHO, **PIPES) as echo:
        echo.stdout.readline()
        for _ in range(count):
            time.sleep(random.uniform(0.1, 0.15))
            times.append(time.perf_counter())
            device.send("90 0B 7F")
        time.sleep(0.1)
        report("press", "a bare echo", times, [arrival for arrival, _ in device.received()])


def measure(id, action, count):
    with (
        jack.StandIn(id) as device,
        jack.StandIn(name="daw:out") as daw,
        jack.running(sys.executable, "-c", SHOW, id, "" if action is press else "daw", **PIPES) as show,
    ):
        show.stdout.readline()
        time.sleep(1)
        times = [action(device, daw) for _ in range(count + 1)][1:]
        log = device.received()
    model = MODELS[id]
    bottom_left = model.surface.index((model.surface.rows - 1, 0))
    light_times = find_light_times(model, log, lambda leds: leds[bottom_left].any())
    report(action.__name__, id, times, light_times)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 60
    print("| From | Model | Median, ms | 90th percentile |\n|---|---|---|---|")
    with jack.server(period=64):
        measure_echo(count)
        for id in ("launchpad-x", "lcxl3", "lcxl", "launchpad-s"):
            measure(id, press, count)
        for action in (start, restart, restart_between_pulses):
            measure("launchpad-x", action, count // 2)
