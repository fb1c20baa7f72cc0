"""The bundled gig over JACK and PulseAudio, with a strip, a recording, saves and replugs.

Run: python -m benchmarks.gig [MINUTES]
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing
from pathlib import Path

import av
import numpy as np
import psutil

from lcxl_anim.playback.source import find_bundled_sketches
from tests.support import jack, pulse
from tests.support.helpers import COMMAND
from tests.support.receiver import Receiver
from tests.support.sounds import drums, write_audio

ROUND_SECONDS = 10  # Each round plays the audio clip, changes the song and saves the sketch.
EXTRA_CODE = """

def band(f):
    f.leds += 0.3 * f.audio.bass
    f.note({note}, beats=3, channel=10, when=0.5){typo}

main = stack(main, band)
"""
MODELS = "lcxl3", "launchpad-x"


def play(folder, minutes, env, synth, receiver):
    def save(has_typo=False):
        extra_code = EXTRA_CODE.format(note=rng.randrange(36, 52), typo="; typo" if has_typo else "")
        script.write_text(find_bundled_sketches()["gig"].read_text() + extra_code)

    rng = random.Random(1)
    script = folder / "set.py"
    memory = []
    packet_count = 0
    plugs = [ExitStack() for _ in MODELS]
    devices = [plug.enter_context(jack.StandIn(id)) for plug, id in zip(plugs, MODELS, strict=True)]
    clip = write_audio(folder / "clip.wav", drums(np.arange(0, ROUND_SECONDS, 0.5), ROUND_SECONDS))
    flags = [*(f"--device={id}" for id in MODELS), "--wall=2", "--midi-out=synth", "--thru", "--audio=pulse"]
    flags += [f"--device={receiver.make_id('ddp', '16x4')}", f"--record={folder / 'take.mp4'}"]
    save()
    with (
        (folder / "log").open("w") as log,
        jack.running(*COMMAND, "run", script, *flags, "--remember", folder / "knobs.json", env=env, stderr=log) as show,
    ):
        for number in range(int(minutes * 60 / ROUND_SECONDS)):
            subprocess.run(["paplay", clip], env=env, check=True)
            pad = 0x2D + rng.randrange(7)
            devices[0].send(bytes([0xB0, pad, 127]), bytes([0xB0, pad, 0]), bytes([0xBF, 13, rng.randrange(128)]))
            save(has_typo=number % 5 == 3)
            if number % 6 == 4:
                index = rng.randrange(2)
                plugs[index].close()
                time.sleep(1)
                devices[index] = plugs[index].enter_context(jack.StandIn(MODELS[index]))
            packet_count += len(receiver.read())
            receiver.log.clear()
            memory.append(psutil.Process(show.pid).memory_full_info().uss / 1e6)
        time.sleep(3)
        print("Lit at the end:", [bool(device.leds.any()) for device in devices])
        ended_at = time.perf_counter()
        show.terminate()
        show.wait()
    with av.open(folder / "take.mp4") as take:
        length = take.duration / av.time_base
    print(f"The take lasts {length:.0f} s, and was finished {time.perf_counter() - ended_at:.0f} s after the show")
    print(f"{packet_count:,} packets reached the strip")
    time.sleep(0.5)
    for plug in plugs:
        plug.close()
    report_notes(synth)
    print("MB, every two minutes:", " ".join(f"{each:.1f}" for each in memory[11::12]))
    report_notices(folder / "log")


def report_notes(synth):
    messages = [message for _, message in synth.received() if message[0] < 0xA0]
    note_ons = [message for message in messages if message[0] >= 0x90]
    is_on = {(status % 16, key): status >= 0x90 for status, key, _ in messages}
    hanging = [note for note in is_on if is_on[note]]
    print(f"{len(note_ons):,} notes, of which {len(hanging)} hang")


def report_notices(log):
    print("Its notices:")
    lines = (line.partition(" at ")[0] for line in log.read_text().splitlines() if not line.startswith(" "))
    for line, count in Counter(lines).most_common():
        print(f"{count:6} x {line}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, jack.server(period=256), pulse.server() as env:
        env |= {key: value for key, value in os.environ.items() if key.startswith("JACK")}
        with jack.StandIn(name="synth:in") as synth, closing(Receiver()) as receiver:
            play(Path(name), float(sys.argv[1]) if sys.argv[1:] else 30, env, synth, receiver)
