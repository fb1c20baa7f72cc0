"""What recording costs, and how well it keeps sound and light together. Run, on Linux with JACK:

    python -m benchmarks.record [MINUTES [FOLDER]]

A stand-in Launchpad X is behind JACK ports. First `splash` is drummed on with ten fingers, without and with recording.
Then `timeline` is recorded for MINUTES, with a white flash on each click of a click track. FOLDER keeps the videos.
"""

import itertools
import random
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import soundfile

from tests.support import jack
from tests.support.sounds import drums
from tests.support.takes import find_clicks, find_flashes

from .load import read_usage

DEVICE = "launchpad-x"
DRUM_SECONDS = 10
HITS_PER_SECOND = 40  # Each of ten fingers hits a pad four times a second.
CLICK_INTERVAL = 5  # In seconds.
RATE = 22_050
SHOW = f"""
import sys
from lcxl_anim import *
sketch, video, audio = sys.argv[1:]
with Show("{DEVICE}", audio=audio or None) as show:
    show.play(sketch)
    if audio:
        flash = lambda f: f.leds.fill(f.beat < 0.3)
        show.play(cues(dict.fromkeys(range(2, 36_000, {CLICK_INTERVAL})[: int(input())], flash)), quantize=0)
    if video:
        show.record(video)
    print(flush=True)
    for line in sys.stdin:
        print(show.stats.frames, flush=True)
"""


@contextmanager
def run_show(sketch, video="", audio="", click_count=0):
    """Yield the show's process, and a function that returns how many frames it has drawn."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([sys.executable, "-c", SHOW, sketch, str(video), str(audio)], **pipes) as show:

        def ask(line=""):
            print(line, file=show.stdin, flush=True)
            return show.stdout.readline()

        ask(click_count) if audio else show.stdout.readline()
        yield show, lambda: int(ask())
        ended = time.perf_counter()
        show.communicate()
    if video:
        print(f"  The file was finished {time.perf_counter() - ended:.1f} s after the show.")


def get_encoder_usage(show):
    encoders = psutil.Process(show.pid).children()
    return sum(sum(each.cpu_times()[:2]) for each in encoders), sum(each.memory_info().rss for each in encoders) / 1e6


def measure(title, show, count_frames, play):
    began, frames, cpu, encoder_cpu = (
        time.perf_counter(),
        count_frames(),
        read_usage(show)[0],
        get_encoder_usage(show)[0],
    )
    play()
    seconds = time.perf_counter() - began
    memory = psutil.Process(show.pid).memory_info().rss / 1e6
    encoder_now, encoder_memory = get_encoder_usage(show)
    print(
        f"{title}: {(count_frames() - frames) / seconds:.1f} frames a second; "
        f"the show takes {(read_usage(show)[0] - cpu) / seconds:.0%} of a core and {memory:.0f} MB, "
        f"the encoder {(encoder_now - encoder_cpu) / seconds:.0%} and {encoder_memory:.0f} MB",
        flush=True,
    )


def drum(device):
    pads = device.emulator.model.surface.leds[:64]
    began = time.perf_counter()
    for hit in range(DRUM_SECONDS * HITS_PER_SECOND):
        pad = random.choice(pads)
        device.send(*device.emulator.operate(pad, 100), *device.emulator.operate(pad, 0))
        time.sleep(max(began + hit / HITS_PER_SECOND - time.perf_counter(), 0))


def write_click_track(path, click_count):
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        for lap in itertools.repeat(drums([2], CLICK_INTERVAL, RATE, chord=0), click_count):
            file.write(lap)


def main(minutes, folder):
    with jack.server(period=256), jack.StandIn(DEVICE) as device:
        for video in ("", folder / "splash.mp4"):
            with run_show("splash", video) as (show, count_frames):
                time.sleep(2)
                measure("Drumming, recorded" if video else "Drumming", show, count_frames, lambda: drum(device))
        click_count = round(minutes * 60 / CLICK_INTERVAL)
        write_click_track(folder / "clicks.flac", click_count)
        for video in ("", folder / "timeline.mp4"):
            with run_show("timeline", video, folder / "clicks.flac", click_count) as (show, count_frames):
                for title in ("Cues, recorded, first half", "Cues, recorded, second half") if video else ["Cues"]:
                    measure(title, show, count_frames, lambda: time.sleep(minutes * 30 if video else 10))  # noqa: B023
    gaps = 1000 * (np.array(find_flashes(video, threshold=0.9)) - find_clicks(video))
    print(
        f"From a click to its flash, in ms: {gaps[0]:+.0f} first, {gaps[-1]:+.0f} last, {abs(gaps).max():.0f} at worst"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(float(sys.argv[1]) if sys.argv[1:] else 10, Path(sys.argv[2] if sys.argv[2:] else temporary))
