"""The open questions about the XL 3. Nothing here is stored in the device's flash."""

from collections.abc import Iterator

from ..experiment import Bench
from .driver import MODE_QUERY
from .protocol import MODE, MODES, PICKUP, STATIONARY
from .screen import BLANK, TRIGGER


def check_several_leds_in_one_message(bench: Bench) -> Iterator[str]:
    """As the Launchkey MK4 takes them."""
    top_row = bench.model.surface.leds[:8]
    bench.send(bench.model.sysex(1, *(byte for led in top_row for byte in (0x53, led.number, 0, 127, 0))))
    yield "Sent eight LEDs in one message."
    bench.ask_owner("Are the lights under all eight knobs of the top row green?")


def check_what_survives_a_custom_mode(bench: Bench) -> Iterator[str]:
    model = bench.model
    bench.send(*(model.sysex(1, 0x53, led.number, 127, 0, 0) for led in model.surface.leds))
    try:
        bench.send(model.sysex(9, STATIONARY, *[0x55] * len(BLANK)), bytes([0xB6, PICKUP, 127]))
        for mode in ("custom1", "mixer"):
            bench.send(bytes([0xB6, MODE, MODES[mode]]))
            yield f"Asked for its mode in {mode}: {_format_reply(bench.reply_to([MODE_QUERY], bytes([0xB6, MODE])))}"
        pickup = bench.reply_to([bytes([0xB7, PICKUP, 0])], bytes([0xB6, PICKUP]))
        yield f"Fader pickup, turned on before that visit to a Custom Mode: {_format_reply(pickup)}"
        bench.ask_owner("Are the lights under all the knobs red?")
        bench.ask_owner("Does the screen show fine upright stripes?")
    finally:
        bench.send(model.sysex(9, STATIONARY, *BLANK), model.sysex(4, STATIONARY, TRIGGER), bytes([0xB6, PICKUP, 0]))


def _format_reply(reply: bytes | None) -> str:
    return reply.hex(" ").upper() if reply else "no reply"


EXPERIMENTS = (check_several_leds_in_one_message, check_what_survives_a_custom_mode)
