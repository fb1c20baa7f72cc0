"""The experiment that `lcxl-anim doctor` runs on the Launch Controls."""

from collections.abc import Iterator

from ...midi.messages import CONTROL_CHANGE
from ..experiment import Bench
from .protocol import FACTORY_TEMPLATE, SET_LEDS, SHOW_BUFFER_0

RED = 0x03  # This velocity has no flags, so it is written only to the hidden buffer.


def check_writes_stay_hidden(bench: Bench) -> Iterator[str]:
    """Find out whether colours that are written by SysEx stay hidden until the buffers swap."""
    surface = bench.model.surface
    pairs = [byte for led in range(surface.rows * surface.cols) for byte in (led, RED)]
    bench.send(bench.model.sysex(SET_LEDS, FACTORY_TEMPLATE, *pairs))
    yield "Wrote red to the hidden buffer."
    bench.ask_owner("Are the bottom row's buttons still dark?")
    bench.send(bytes([CONTROL_CHANGE + FACTORY_TEMPLATE, 0, SHOW_BUFFER_0]))
    yield "Swapped the buffers."
    bench.ask_owner("Are they red now?")
