"""The timing of one other library on saved frames. It runs in that library's environment, without lcxl_anim."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any
from unittest import mock

import numpy as np


class CountingPort:
    """A stand-in for the output port of any of the three libraries, with the same small cost for each."""

    def __init__(self) -> None:
        self.sizes: list[int] = []

    def send_message(self, message: Any) -> None:
        self.sizes.append(len(message))

    def write_short(self, *message: int) -> None:
        self.sizes.append(len(message))

    def write_sys_ex(self, when: int, message: Any) -> None:
        self.sizes.append(len(message))

    def close_port(self) -> None:
        pass

    close = close_port


def measure(send: Callable[[Any], object], frames: Any, port: CountingPort) -> dict[str, float]:
    """Return the median time per frame of the best pass, and the mean traffic per frame after the first."""
    medians = []
    until = time.perf_counter() + 2  # This is long enough to catch a shared machine at its best.
    while time.perf_counter() < until:
        send(frames[0])
        port.sizes.clear()
        times = []
        for frame in frames[1:]:
            start = time.perf_counter()
            send(frame)
            times.append(time.perf_counter() - start)
        medians.append(np.median(times))
    return {"us": min(medians) * 1e6, "messages": len(port.sizes) / len(times), "bytes": sum(port.sizes) / len(times)}


def measure_ledfx(id: str, frames: Any, numbers: list[int]) -> dict[str, float] | None:
    names = {"launchpad-x": "LPX", "launchpad-mini-mk3": "MiniMk3", "launchpad-mk2": "Mk2", "launchpad-s": "S"}
    if id not in names:
        return None
    from ledfx.devices import launchpad_lib

    device = getattr(launchpad_lib, f"Launchpad{names[id]}")()
    port = CountingPort()
    device.midi.devOut = port
    converted = np.zeros((len(frames), 81, 3))  # The conversion to LedFx's scale and size is not timed.
    converted[:, : frames.shape[1]] = frames * 255
    return measure(lambda frame: device.flush(frame, False, False), converted, port)


def measure_launchpad_py(id: str, frames: Any, numbers: list[int]) -> dict[str, float] | None:
    import launchpad_py as library

    red_green = dict.fromkeys(["launchpad", "launchpad-s", "launchpad-mini"], "Launchpad")
    red_green |= {"lcxl": "LaunchControlXL", "lc": "LaunchControl"}
    names = red_green | {
        "launchpad-mk2": "LaunchpadMk2",
        "launchpad-pro": "LaunchpadPro",
        "launchpad-x": "LaunchpadLPX",
    }
    names |= {"launchpad-mini-mk3": "LaunchpadMiniMk3", "launchpad-pro-mk3": "LaunchpadProMk3"}
    if id not in names:
        return None
    with mock.patch("pygame.midi.init"), mock.patch("pygame.midi.get_count"):
        device_class = getattr(library, names[id])
        device = device_class()
        port = CountingPort()
    device.midi.devOut = port
    if names[id] == "Launchpad":
        numbers = numbers[:72] + list(range(200, 208))
    elif id in red_green:
        numbers = list(range(len(numbers)))
    channels, max_level = (2, 3) if id in red_green else (3, 63)

    def send(frame: Any) -> None:
        levels = (frame[:, :channels] * max_level + 0.5).astype(int).tolist()  # It takes only integers.
        for number, color in zip(numbers, levels, strict=True):
            device.LedCtrlRaw(number, *color)

    with mock.patch("pygame.midi.time", lambda: 0):
        return measure(send, frames, port)


if __name__ == "__main__":
    peer, id, path = sys.argv[1:]
    with np.load(path) as saved:
        scenes = {name: saved[name] for name in saved if name != "numbers"}
        run = {"LedFx": measure_ledfx, "launchpad-py": measure_launchpad_py}[peer]
        print(json.dumps({name: run(id, frames, saved["numbers"].tolist()) for name, frames in scenes.items()}))
