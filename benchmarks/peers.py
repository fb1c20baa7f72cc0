"""The cost of sending a frame, compared with LedFx and launchpad-py.

Run: python -m benchmarks.peers [PYTHON [MODEL ...]]

PYTHON is an interpreter that has LedFx. Without it, LedFx (350 MB) is installed into .venv-ledfx.
"""

import json
import math
import subprocess
import sys
import tempfile
from itertools import count
from types import SimpleNamespace
from typing import Any

import numpy as np

from lcxl_anim import Frame, draw, render
from lcxl_anim.art.arrays import Picture
from lcxl_anim.clock.beats import FrameTime
from lcxl_anim.connections.connection import Connection
from lcxl_anim.connections.opening import ControllerPorts
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.devices.controls import Controls
from lcxl_anim.midi.client import Client
from lcxl_anim.midi.handles import Output, SharedOutput
from lcxl_anim.playback.source import SketchSource
from lcxl_anim.runtime.timing import Timer

from . import peer_worker
from .install import install_ledfx


def still(f: Frame) -> None:
    f.leds[:, 0] = f.x


def dot(f: Frame) -> None:
    f.leds[round(f.t * 10) % (f.rows * f.cols)] = 1


def scroll(f: Frame) -> None:
    draw.scroll(f.grid, "Hello, stage!", round(f.t * 10), color="orange")


SCENES = {"still": still, "dot": dot, "scroll": scroll, "plasma": SketchSource("plasma").load()}


def measure_lcxl_anim(id: str, frames: Any) -> dict[str, float]:
    """Time the whole connection: the pacer, with no limit on its rate, the driver, the port and the emulator's copy."""
    connection = Connection(MODELS[id], Timer(), Controls())
    port = peer_worker.CountingPort()
    seconds = count(2.0)
    connection.driver.rate = connection.emulator.rate = math.inf
    port.set_error_callback = lambda callback: None
    binding = SimpleNamespace(__name__="rtmidi", get_compiled_api=lambda: [2], MidiOut=lambda api, name: port)
    connection.hardware = ControllerPorts(None, Output(SharedOutput(Client(binding, "ALSA", "output", ""), Timer())))
    for now in (0, 0.5, 1):
        connection.pump(now)

    def send(leds: Any) -> None:
        now = next(seconds)
        connection.offer(FrameTime(now, 0.5, 0.4), Picture(leds), now)
        connection.pump(now)

    return peer_worker.measure(send, frames, port)


def measure_driver(id: str, frames: Any) -> dict[str, float]:
    """Time only what the other libraries do: quantising, encoding and writing. This adds only the diffing."""
    driver = Connection(MODELS[id], Timer(), Controls()).driver
    port = peer_worker.CountingPort()

    def send(leds: Any) -> None:
        for message in driver.flush(driver.quantize(leds)):
            port.send_message(message)

    return peer_worker.measure(send, frames, port)


def main() -> None:
    peers = {"LedFx": sys.argv[1] if sys.argv[1:] else install_ledfx(), "launchpad-py": sys.executable}
    print("Per frame: µs / messages / bytes\n\n| Model | Library |", " | ".join(SCENES), "|\n" + "|---" * 6 + "|")
    for id in sys.argv[2:] or MODELS:
        model = MODELS[id]
        scenes = {name: render(sketch, id, beats=40, fps=10).leds for name, sketch in SCENES.items()}
        results = {}
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/scenes.npz"
            np.savez(path, numbers=[led.number for led in model.surface.leds], **scenes)
            for peer, python in peers.items():
                output = subprocess.run([python, peer_worker.__file__, peer, id, path], check=True, capture_output=True)
                results[peer] = json.loads(output.stdout.splitlines()[-1])
        for library, measure in (("lcxl_anim", measure_lcxl_anim), ("its driver alone", measure_driver)):
            results[library] = {name: measure(id, frames) for name, frames in scenes.items()}
        for library, row in results.items():
            if row["still"]:
                cells = (f"{cell['us']:.1f} / {cell['messages']:.3g} / {cell['bytes']:.0f}" for cell in row.values())
                print(f"| {id} | {library} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
