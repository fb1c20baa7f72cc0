"""The open question about the Launch Controls."""

from collections.abc import Iterator

from ..experiment import Bench
from .driver import FACTORY_TEMPLATE, SHOW_BUFFER_0

RED = 0x03  # with no flags: for the hidden buffer alone


def check_writes_stay_hidden(bench: Bench) -> Iterator[str]:
    cells = range(bench.model.surface.rows * bench.model.surface.cols)
    bench.send(bench.model.sysex(0x78, FACTORY_TEMPLATE, *(byte for led in cells for byte in (led, RED))))
    yield "Wrote red to the hidden buffer."
    bench.ask_owner("Are the bottom row's buttons still dark?")
    bench.send(bytes([0xB0 + FACTORY_TEMPLATE, 0, SHOW_BUFFER_0]))
    yield "Swapped the buffers."
    bench.ask_owner("Are they red now?")
