"""The numbers of the XL 3's protocol."""

from typing import NamedTuple

STATIONARY, TEMPORARY = 0x35, 0x36  # the guide's bitmap targets, 20 and 21, do nothing
POP_UPS = range(0x05, 0x25)  # each fader and encoder has a display target: its CC
MODE, SHIFT, PICKUP, TOUCH = 0x1E, 0x3F, 0x46, 0x47
RELATIVE_ROWS = (0x45, 0x48, 0x49)
FIELD_WIDTH = 20
FIELD_COUNTS = {1: 2, 2: 3, 3: 9, 4: 1}  # how many texts each arrangement holds
SYMBOLS = {"☐": 0x1B, "■": 0x1C, "♭": 0x1D, "♥": 0x1E}
SERIAL_REQUEST = bytes.fromhex("F0 00 20 29 00 42 02 F7")
CUSTOM_MODE_PORT = r"^(?!.*(DAW|DIN|MIDI(IN|OUT)\d|:.*MIDI [2-4]))"

MODES: dict[object, int] = {"mixer": 1, "control": 2} | {f"custom{n}": n + (5 if n < 5 else 13) for n in range(1, 17)}
_SWITCH: dict[object, int] = {False: 0, True: 127}


class Feature(NamedTuple):
    cc: int
    values: dict[object, int]  # from what users say to what the wire carries


def _numbers(low: int, high: int) -> dict[object, int]:
    return {n: n - low for n in range(low, high + 1)}


FEATURES = {
    "mode": Feature(MODE, MODES),
    "shift": Feature(SHIFT, _SWITCH),
    **{f"relative_row{n}": Feature(cc, _SWITCH) for n, cc in enumerate(RELATIVE_ROWS, 1)},
    "fader_pickup": Feature(PICKUP, _SWITCH),
    "touch": Feature(TOUCH, _SWITCH),
    # The rest are stored in flash, so they are sent only when the user asks.
    "led_brightness": Feature(0x6F, _numbers(0, 127)),
    "screen_brightness": Feature(0x70, _numbers(0, 127)),
    "display_timeout": Feature(0x71, _numbers(0, 99)),
    "out2_thru": Feature(0x78, _SWITCH),
    "global_channel": Feature(0x64, _numbers(1, 16)),
    "encoder_curve": Feature(0x79, {"slow": 0, "medium": 1, "fast": 2}),
}
