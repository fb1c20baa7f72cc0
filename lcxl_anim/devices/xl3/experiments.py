"""The experiments that `lcxl-anim doctor` runs on the XL 3. They store nothing in the device's flash."""

from collections.abc import Iterator

from ..experiment import Bench
from .protocol import (
    CONFIGURE_DISPLAY,
    FEATURE_STATUS,
    MODE,
    MODE_QUERY,
    MODES,
    PICKUP,
    QUERY_STATUS,
    RGB_ENTRY,
    SET_BITMAP,
    SET_LED,
    STATIONARY,
    TRIGGER,
)
from .screen import BLANK

_RED = (127, 0, 0)
_GREEN = (0, 127, 0)
_STRIPES = b"\x55" * len(BLANK)


def check_several_leds_in_one_message(bench: Bench) -> Iterator[str]:
    """Find out whether one message can set several LEDs, as it can on the Launchkey MK4."""
    top_row = bench.model.surface.leds[:8]
    entries = [byte for led in top_row for byte in (RGB_ENTRY, led.number, *_GREEN)]
    bench.send(bench.model.sysex(SET_LED, *entries))
    yield "Sent eight LEDs in one message."
    bench.ask_owner("Are the lights under all eight knobs of the top row green?")


def check_what_survives_a_custom_mode(bench: Bench) -> Iterator[str]:
    """Find out whether the colours, the bitmap and a setting are kept through a visit to a Custom Mode."""
    model = bench.model
    bench.send(*(model.sysex(SET_LED, RGB_ENTRY, led.number, *_RED) for led in model.surface.leds))
    try:
        bench.send(model.sysex(SET_BITMAP, STATIONARY, *_STRIPES), bytes([FEATURE_STATUS, PICKUP, 127]))
        for mode in ("custom1", "mixer"):
            bench.send(bytes([FEATURE_STATUS, MODE, MODES[mode]]))
            reply = bench.reply_to([MODE_QUERY], bytes([FEATURE_STATUS, MODE]))
            yield f"Asked for its mode in {mode}: {_format_reply(reply)}"
        reply = bench.reply_to([bytes([QUERY_STATUS, PICKUP, 0])], bytes([FEATURE_STATUS, PICKUP]))
        yield f"Fader pickup, turned on before that visit to a Custom Mode: {_format_reply(reply)}"
        bench.ask_owner("Are the lights under all the knobs red?")
        bench.ask_owner("Does the screen show fine upright stripes?")
    finally:
        bench.send(
            model.sysex(SET_BITMAP, STATIONARY, *BLANK),
            model.sysex(CONFIGURE_DISPLAY, STATIONARY, TRIGGER),
            bytes([FEATURE_STATUS, PICKUP, 0]),
        )


def _format_reply(reply: bytes | None) -> str:
    return reply.hex(" ").upper() if reply else "no reply"


EXPERIMENTS = (check_several_leds_in_one_message, check_what_survives_a_custom_mode)
