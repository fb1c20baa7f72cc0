"""Notes and `thru` over real JACK ports, beside isobar's own timeline. Run: python -m benchmarks.notes [ROUNDS]

Each sender is in a process of its own. This one holds the synthesizer's port and a stand-in Launchpad.
"""

import random
import subprocess
import sys
import time

import numpy as np

from tests.support import jack

BPM = 123.4
JACK_PERIOD = 64  # Samples.
TURN_SECONDS = 8
OURS = f"""
import lcxl_anim
show = lcxl_anim.Show(virtual=True, bpm={BPM}, midi_out="synth")
show.play(lambda f: f.note(36, when=0.25, beats=0.125))
"""
ISOBAR = f"""
import isobar, mido, os
mido.set_backend("mido.backends.rtmidi/UNIX_JACK")
timeline = isobar.Timeline({BPM}, output_device=isobar.MidiOutputDevice("synth:in"))
timeline.schedule({{"note": 36, "duration": 0.25, "gate": 0.5}})
timeline.background()
"""
IDLE = "input()"
BUSY = "while True: sum(n * n for n in range(1000))"
THRU = """
import lcxl_anim
show = lcxl_anim.Show("launchpad-x", midi_out="synth", thru=True)
show.play("plasma")
input()
"""
BARE_FORWARDER = """
import rtmidi
pad, synth = rtmidi.MidiIn(rtmidi.API_UNIX_JACK), rtmidi.MidiOut(rtmidi.API_UNIX_JACK)
for handle, text in ((pad, "Launchpad"), (synth, "synth")):
    handle.open_port([text in name for name in handle.get_ports()].index(True))
pad.set_callback(lambda event, _: synth.send_message(event[0]))
input()
"""


def get_note_on_times(port: jack.StandIn) -> np.ndarray:
    return np.array([arrival for arrival, message in port.received() if message[0] == 0x90 and message[2]])


def measure_sixteenths(code: str) -> np.ndarray:
    """Return each note's distance in seconds from the best-fitting grid at the true tempo."""
    with jack.StandIn(name="synth:in") as synth, jack.running(sys.executable, "-c", code, stdin=subprocess.PIPE):
        time.sleep(TURN_SECONDS + 2)
        hits = get_note_on_times(synth)[8:]
    offsets = hits - np.arange(len(hits)) * 15 / BPM
    return abs(offsets - np.median(offsets))


def measure_thru(code: str) -> np.ndarray:
    """Return the seconds that forwarding adds to each press.

    A monitor receives the press directly, after one trip through JACK. The synthesizer receives it after two.
    """
    with (
        jack.StandIn("launchpad-x") as pad,
        jack.StandIn(name="synth:in") as synth,
        jack.StandIn(name="monitor:in") as monitor,
        jack.running(sys.executable, "-c", code, stdin=subprocess.PIPE),
    ):
        source = subprocess.check_output(["jack_lsp", pad.name.partition(":")[0]], text=True).splitlines()[-1]
        subprocess.run(["jack_connect", source, monitor.name], check=True)
        time.sleep(4)
        for _ in range(60):
            pad.send("90 0B 7F", "90 0B 00")
            time.sleep(random.uniform(0.03, 0.06))
        passed_on = get_note_on_times(synth)
        pressed = get_note_on_times(monitor)
    if len(passed_on) != len(pressed):
        sender = "thru" if code is THRU else "the forwarder"
        print(f"A turn of {sender} is left out: {len(passed_on)} of {len(pressed)} came")
        return np.array([])
    return passed_on - pressed


def main() -> None:
    senders = {
        "lcxl_anim": (measure_sixteenths, OURS + IDLE),
        "lcxl_anim, with plasma": (measure_sixteenths, OURS + "show.play('plasma')\n" + IDLE),
        "lcxl_anim, with a busy cell": (measure_sixteenths, OURS + BUSY),
        "isobar": (measure_sixteenths, ISOBAR + IDLE),
        "isobar, with a busy cell": (measure_sixteenths, ISOBAR + BUSY),
        "thru, with plasma": (measure_thru, THRU),
        "a bare forwarder": (measure_thru, BARE_FORWARDER),
    }
    errors: dict[str, list[float]] = {name: [] for name in senders}
    with jack.server(period=JACK_PERIOD):
        for _ in range(int(sys.argv[1]) if sys.argv[1:] else 5):  # They take turns, as the machine's load varies.
            for name, (measure, code) in senders.items():
                errors[name].extend(1000 * measure(code))
    print("| Sender | Notes | Median (ms) | 99th percentile (ms) |\n|---|---|---|---|")
    for name, each in errors.items():
        print(f"| {name} | {len(each)} | {np.median(each):.2f} | {np.percentile(each, 99):.2f} |")


if __name__ == "__main__":
    main()
