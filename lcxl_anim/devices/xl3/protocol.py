"""The numbers in the XL 3's protocol."""

from typing import NamedTuple

# These status bytes are CCs, each on a channel of its own.
BUTTON_STATUS = 0xB0  # Buttons send on channel 1, and their LEDs and those of the knobs take palette colours on it.
FEATURE_STATUS = 0xB6  # Feature controls, which are the device's settings, are set and reported on channel 7.
QUERY_STATUS = 0xB7  # Channel 8 asks for the value of a feature control.
TOUCH_STATUS = 0xBE  # Touches of encoders and faders are reported on channel 15.
POSITION_STATUS = 0xBF  # Their positions are reported and set on channel 16.

# These are SysEx commands.
SET_LED = 0x01
SET_DAW_MODE = 0x02
CONFIGURE_DISPLAY = 0x04
SET_TEXT = 0x06
SET_BITMAP = 0x09
RGB_ENTRY = 0x53  # In `SET_LED`, this comes before the LED's CC and its colour.

# These are the CCs of feature controls.
MODE = 0x1E
SHIFT = 0x3F
PICKUP = 0x46
TOUCH = 0x47
RELATIVE_ROWS = (0x45, 0x48, 0x49)

# A display target says which of the screen's displays a message is for. Bitmaps use the first two of these as well:
# the targets that Novation's guide gives for them, 20 and 21 in hex, do nothing.
STATIONARY = 0x35
TEMPORARY = 0x36
POP_UPS = range(0x05, 0x25)  # Each fader and encoder has a pop-up display, whose target is its CC.

# These are special values for `CONFIGURE_DISPLAY`.
CANCEL = 0x00  # Take the display down.
TRIGGER = 0x7F  # Bring it up, with the text that it holds.

FIELD_WIDTH = 20  # The most characters that a text field holds.
FIELD_COUNTS = {1: 2, 2: 3, 3: 9, 4: 1}  # How many text fields each arrangement has.
SYMBOLS = {"☐": 0x1B, "■": 0x1C, "♭": 0x1D, "♥": 0x1E}  # The font has these characters besides ASCII.
FONT = {chr(code): code for code in range(0x20, 0x7F)} | SYMBOLS  # The byte for each character that the screen has.

MODE_QUERY = bytes([QUERY_STATUS, MODE, 0])  # It is answered only in DAW mode, so an answer confirms that too.
ENABLE_FEATURE_REPLIES = bytes.fromhex("9F 0B 7F")  # In DAW mode, most feature controls answer only after this.
DISABLE_FEATURE_REPLIES = bytes.fromhex("9F 0B 00")
SERIAL_REQUEST = bytes.fromhex("F0 00 20 29 00 42 02 F7")
CUSTOM_MODE_PORT = r"^(?!.*(DAW|DIN|MIDI(IN|OUT)\d|:.*MIDI [2-4]))"  # This matches the name of the main MIDI port.

MODES: dict[object, int] = {
    "mixer": 1,
    "control": 2,
    **{f"custom{n}": n + 5 for n in range(1, 5)},
    **{f"custom{n}": n + 13 for n in range(5, 17)},
}
_SWITCH: dict[object, int] = {False: 0, True: 127}


class Feature(NamedTuple):
    """A feature control, which is one of the device's settings."""

    cc: int
    values: dict[object, int]  # This maps the values that users give to the bytes that are sent.


def _map_range(low: int, high: int) -> dict[object, int]:
    return {n: n - low for n in range(low, high + 1)}


FEATURES = {
    "mode": Feature(MODE, MODES),
    "shift": Feature(SHIFT, _SWITCH),
    **{f"relative_row{n}": Feature(cc, _SWITCH) for n, cc in enumerate(RELATIVE_ROWS, 1)},
    "fader_pickup": Feature(PICKUP, _SWITCH),
    "touch": Feature(TOUCH, _SWITCH),
    # The rest are stored in flash, so they are sent only when the user asks.
    "led_brightness": Feature(0x6F, _map_range(0, 127)),
    "screen_brightness": Feature(0x70, _map_range(0, 127)),
    "display_timeout": Feature(0x71, _map_range(0, 99)),
    "out2_thru": Feature(0x78, _SWITCH),
    "global_channel": Feature(0x64, _map_range(1, 16)),
    "encoder_curve": Feature(0x79, {"slow": 0, "medium": 1, "fast": 2}),
}
