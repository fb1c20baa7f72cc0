"""The cost of sending a strip's frame, from floats to the socket. Run: python -m benchmarks.strips [PYTHON]

It is compared with the DDP sender in LedFx 2.2.1, and with the native senders of the package `ledfx-senders`. PYTHON is
as in `benchmarks.peers`. Every frame differs from the last, pacing is off, and the packets go to 127.0.0.1. Ours
includes gamma, the pacer and the copy for the previews. LedFx applies gamma in its effects, which are not timed.
"""

import socket
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from itertools import count

import numpy as np

from lcxl_anim.art.arrays import Picture
from lcxl_anim.clock.beats import FrameTime
from lcxl_anim.connections.connection import Connection
from lcxl_anim.connections.network import NetworkConnector
from lcxl_anim.devices.catalog import get_model
from lcxl_anim.devices.controls import Controls
from lcxl_anim.runtime.notices import Notices
from lcxl_anim.runtime.timing import Timer
from tests.support.receiver import Receiver

from .install import install_ledfx

HOST = "127.0.0.1"
PIXEL_COUNTS = (300, 4096, 16_384)


def make_ours(protocol, pixels, port):
    connection = Connection(get_model(f"{protocol}://{HOST}:{port}/{pixels}"), Timer(), Controls())
    NetworkConnector([connection], Timer(), Notices())
    seconds = count(1.0)

    def send(leds):
        now = next(seconds)
        connection.offer(FrameTime(now, 0.5, 0.4), Picture(leds), now)
        connection.pump(now)

    return send, lambda: connection.emulator.advance(np.inf)


def make_ledfx(sock, port):
    from ledfx.devices.ddp import DDPDevice

    return partial(DDPDevice.send_out, sock, HOST, port, frame_count=1, destination_id=1)


def make_native(protocol, pixels, port):
    import ledfx_senders

    if protocol == "ddp":
        return ledfx_senders.DDPSender(3 * pixels, destination=HOST, port=port).send
    layout = {
        "universe": 1,
        "packet_size": 510,
        "even_packet_size": True,
        "dmx_start_address": 1,
        "pixels_per_device": 0,
    }
    colors = {"pre_amble": b"", "post_amble": b"", "rgb_order": "RGB", "white_mode": "None"}
    return ledfx_senders.ArtNetSender(
        destination=HOST, port=port, pixel_count=pixels, broadcast=False, **layout, **colors
    ).send


def time_frames(send, frames, receiver):
    times = []
    for frame in frames:
        began = time.perf_counter()
        send(frame)
        times.append(time.perf_counter() - began)
        assert receiver.read()
    receiver.log.clear()
    return np.median(times) * 1e6


def main():
    print("| Protocol | Pixels | lcxl_anim, µs | ledfx-senders | LedFx |\n|---|---|---|---|---|")
    with closing(Receiver()) as receiver, socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        for protocol in ("ddp", "artnet"):
            for pixels in PIXEL_COUNTS:
                frames = np.random.default_rng(0).random((50, pixels, 3))
                send, drain_emulator = make_ours(protocol, pixels, receiver.port)
                cases = [
                    (send, frames.astype(np.float32)),
                    (make_native(protocol, pixels, receiver.port), frames * 255),
                ]
                if protocol == "ddp":
                    cases.append((make_ledfx(sock, receiver.port), frames * 255))
                rounds = []
                for _ in range(15):  # They take turns, because the machine's speed varies.
                    rounds.append([time_frames(*case, receiver) for case in cases])
                    drain_emulator()
                cells = " | ".join(f"{each:.0f}" for each in np.min(rounds, axis=0))
                print(f"| {protocol} | {pixels:,} | {cells} |", flush=True)


if __name__ == "__main__":
    python = sys.argv[1] if sys.argv[1:] else install_ledfx()
    subprocess.run([python, "-c", "from benchmarks.strips import main; main()"], check=True)
