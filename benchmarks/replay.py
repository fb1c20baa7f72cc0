"""Replaying what a stand-in device has received, to find out when its LEDs changed."""

from collections.abc import Callable

import numpy as np

from lcxl_anim.devices.catalog import get_family
from lcxl_anim.devices.model import Model


def find_light_times(
    model: Model, log: list[tuple[float, bytes]], is_lit: Callable[[np.ndarray], bool], burst_gap: float = 0
) -> np.ndarray:
    """Return the arrival time of each message that makes `is_lit(leds)` turn true.

    A SysEx that another message follows within `burst_gap` seconds is part of a burst, which is checked at its end.
    """
    emulator = get_family(model).emulator(model)
    times = []
    was_lit = False
    for index, (arrival, message) in enumerate(log):
        emulator.feed([message], index)
        emulator.advance(index)
        is_last = index + 1 == len(log)
        if not is_last and len(message) != 3 and log[index + 1][0] - arrival < burst_gap:
            continue
        is_lit_now = is_lit(emulator.leds)
        if is_lit_now and not was_lit:
            times.append(arrival)
        was_lit = is_lit_now
    return np.array(times)
