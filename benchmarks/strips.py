"""The cost of sending a strip's frame, from floats to the socket, beside LedFx's. Run: python -m benchmarks.strips

Every frame differs from the last, and pacing is off. The packets go to a socket on 127.0.0.1. We apply gamma, and LedFx's
sender does not: its effects have done that before, in a step that is not timed here.
"""

import time
from contextlib import closing
from itertools import count

import ledfx_senders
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


def make_ledfx(protocol, pixels, port):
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
    print("| Protocol | Pixels | lcxl_anim, µs | LedFx, µs | Ratio |\n|---|---|---|---|---|")
    with closing(Receiver()) as receiver:
        for protocol in ("ddp", "artnet"):
            for pixels in PIXEL_COUNTS:
                frames = np.random.default_rng(0).random((50, pixels, 3))
                send, drain_emulator = make_ours(protocol, pixels, receiver.port)
                ledfx = make_ledfx(protocol, pixels, receiver.port)
                rounds = []
                for _ in range(15):  # The two take turns, because the machine's speed varies.
                    rounds.append(
                        (
                            time_frames(send, frames.astype(np.float32), receiver),
                            time_frames(ledfx, frames * 255, receiver),
                        )
                    )
                    drain_emulator()
                ours, theirs = np.min(rounds, axis=0)
                print(f"| {protocol} | {pixels:,} | {ours:.0f} | {theirs:.0f} | {ours / theirs:.2f} |", flush=True)


if __name__ == "__main__":
    main()
