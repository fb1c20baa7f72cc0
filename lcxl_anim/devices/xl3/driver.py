"""The driver of the Launch Control XL 3 and the Launch Control 3."""

import math
import unicodedata

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import Bytes, Floats
from ...art.palette import to_drive
from ...clock.beats import FrameTime
from ..controls import Cell, ControlId
from ..driver import BackgroundCommand, Driver, find_changed_leds
from ..events import Event
from ..model import Model
from .protocol import (
    BUTTON_STATUS,
    FEATURE_STATUS,
    FIELD_WIDTH,
    FONT,
    MODE,
    MODE_QUERY,
    PICKUP,
    POSITION_STATUS,
    RELATIVE_ROWS,
    RGB_ENTRY,
    SET_BITMAP,
    SET_DAW_MODE,
    SET_LED,
    SHIFT,
    TEMPORARY,
    TOUCH,
    TOUCH_STATUS,
)
from .screen import BITMAP_SIZE, MIN_USUAL_DELAY, REPLY_JITTER, Screen

DAW_MODES = (1, 2)  # The "mixer" and "control" modes, in which the host's colours show.
FALLBACK_MODE = 6  # Custom Mode 1, which the device reports when it leaves DAW mode.
RELATIVE_CC_OFFSET = 64  # An encoder in a relative row sends a CC that is this much higher than its usual one.
# The most set-ups in a row. Each makes the lights blink, so they must end even if the device never confirms one.
MAX_SET_UPS = 5
MAX_UNANSWERED = 2  # After this many unanswered mode queries, the device is set up again.
CHECK_INTERVAL = 1.0  # The seconds between mode queries.
LAST_QUERY_TIMEOUT = 0.4  # The seconds to wait for an answer to the last query before a new set-up.
MIN_ANNOUNCE_INTERVAL = 1 / 60  # The seconds between updates of a parameter's pop-up, however fast its knob turns.


class Xl3Driver(Driver):
    """Keeps the device in DAW mode, and sends one SysEx for each changed LED. The screen goes at its own pace."""

    bitmap_message_size = BITMAP_SIZE

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.screen = Screen(model)
        self.mode = DAW_MODES[0]
        self._chosen_mode = self.mode  # The mode that the player or the program chose last. A set-up restores it.
        self._switches = {TOUCH: 127}  # These feature controls are sent again on each return to DAW mode.

        elements = model.surface.elements
        self._knobs = {(element.row, element.col): element for element in elements if element.kind == "knob"}
        self._knob_positions = {element.number: 64 for element in self._knobs.values()}  # The keys are CCs.
        self._fader_ccs = [element.number for element in elements if element.kind == "fader"]
        self._pickup_targets = dict.fromkeys(self._fader_ccs, 127)

        self._announcement: tuple[int, str, str] | None = None  # A control's CC, a name and a value, yet to be shown.
        self._announced_at = -math.inf
        self._bitmaps_confirmed = 0  # The bitmaps sent by the last `confirm_delivery`. Later ones may have been lost.

        # True from a set-up until the next check sends a query. A mode report in that time may come from the set-up.
        self._is_setting_up = False
        self._is_leaving_daw_mode = False  # True while the start of a set-up may still cause a `FALLBACK_MODE` report.
        self._unanswered_queries = 0
        self._set_ups_left = 0

        self._enter_daw_mode = model.sysex(SET_DAW_MODE, 127)
        self._leave_daw_mode = model.sysex(SET_DAW_MODE, 0)
        self._bitmap_reply_start = model.header + bytes([SET_BITMAP])  # The rest of the reply is not known for sure.
        self._led_messages = np.array(
            [list(model.sysex(SET_LED, RGB_ENTRY, led.number, 0, 0, 0)) for led in model.surface.leds], np.uint8
        )

    # These methods set the device up, and follow its mode.

    def start(self) -> None:
        self._chosen_mode = DAW_MODES[0]
        self.resume()

    def resume(self) -> None:
        self._set_ups_left = MAX_SET_UPS
        self._set_up()

    def check(self) -> float:
        if self.is_paused:
            return CHECK_INTERVAL  # It is not known whether the device answers in a Custom Mode.
        if self._unanswered_queries >= MAX_UNANSWERED and self._set_ups_left:
            self._set_up()
            return CHECK_INTERVAL
        self.queued.append(BackgroundCommand(MODE_QUERY))
        self._is_setting_up = False
        self._unanswered_queries += 1
        return LAST_QUERY_TIMEOUT if self._unanswered_queries == MAX_UNANSWERED else CHECK_INTERVAL

    def stop(self, now: float) -> None:
        self.forget()
        self.queued += self.flush(np.zeros_like(self.shown))
        self.queued += self.screen.release(now)
        self.queued += [bytes([FEATURE_STATUS, cc, 0]) for cc, value in self._switches.items() if value]
        self.queued.append(self._leave_daw_mode)

    def track_feature(self, cc: int, value: int) -> None:
        """Record a feature control that the user has set, and queue whatever must follow it."""
        if cc == MODE:
            self._chosen_mode = value
            self._enter_mode(value)
        elif cc in (*RELATIVE_ROWS, PICKUP, TOUCH):
            self._switches[cc] = value
            if cc == PICKUP:
                self._queue_pickup_targets()
            elif cc in RELATIVE_ROWS and not value:
                self._queue_knob_positions()  # The row is absolute again, and goes on from where relative turns led.

    def _set_up(self) -> None:
        # Unless it is told the mode, firmware 1.2 can stay in a Custom Mode. Leaving DAW mode makes the device report a
        # Custom Mode, and it may not echo the mode that is then selected, so the set-up ends with a query.
        self.queued += [self._leave_daw_mode, self._enter_daw_mode, bytes([FEATURE_STATUS, MODE, self._chosen_mode])]
        self.mode = 0  # No mode has this number, so the chosen one counts as a change.
        self.screen.sent_at = math.inf  # Stop waiting for the reply to any bitmap that is in flight.
        self._enter_mode(self._chosen_mode)
        self.queued.append(MODE_QUERY)
        self._is_setting_up = True
        self._unanswered_queries = MAX_UNANSWERED  # The next check repeats the set-up, unless the device confirms it.
        self._set_ups_left -= 1
        self._is_leaving_daw_mode = True

    def _confirm_set_up(self) -> None:
        """Handle the device's echo of the message that enters DAW mode."""
        self._unanswered_queries = 0
        self._set_ups_left = 0  # Silence causes no new set-up until this device has been seen to answer a query.
        self._is_leaving_daw_mode = False
        self._enter_mode(self._chosen_mode)
        self._forget_leds_and_screen()  # Colours that arrived while it was changing mode may have been lost.

    def _handle_mode_report(self, mode: int) -> None:
        self._unanswered_queries = 0
        if not self._is_setting_up:  # This device answers queries, so if it falls silent it needs a new set-up.
            self._set_ups_left = MAX_SET_UPS
        is_caused_by_set_up = mode == FALLBACK_MODE and self._is_leaving_daw_mode
        if not is_caused_by_set_up:
            self._chosen_mode = mode
        self._is_leaving_daw_mode = False
        self._enter_mode(mode)

    def _enter_mode(self, mode: int) -> None:
        """Follow a change of mode. It is not known what survives a Custom Mode, so everything is sent again."""
        if mode == self.mode or self.is_closing:
            return
        self.mode = mode
        self.is_paused = mode not in DAW_MODES
        if not self.is_paused:
            self.queued += [bytes([FEATURE_STATUS, cc, value]) for cc, value in self._switches.items()]
            self._queue_knob_positions()
            self._queue_pickup_targets()
            self._forget_leds_and_screen()

    # These methods send the LEDs and the screen.

    def quantize(self, leds: Floats) -> Bytes:
        return to_drive(leds, 127)

    def count_messages(self, old: Bytes, new: Bytes) -> int:
        return len(find_changed_leds(old, new))

    def encode(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        self._led_messages[:, -4:-1] = levels
        data = self._led_messages.tobytes()
        size = self._led_messages.shape[1]
        return [data[start : start + size] for start in (leds * size).tolist()]

    def repaint(self) -> None:
        super().repaint()
        if self.screen.bitmaps_sent > self._bitmaps_confirmed:
            self.screen.forget()

    def confirm_delivery(self) -> None:
        super().confirm_delivery()
        self._bitmaps_confirmed = self.screen.bitmaps_sent

    def handle_frame_due(self, when: FrameTime, screen: Floats | None) -> None:
        self.screen.offer(screen, when, self.is_blacked_out)

    def announce(self, control: ControlId, name: str, value: str) -> None:
        for cc in self._find_ccs(control):
            self._announcement = cc, name, value

    def suppress_pop_up(self, control: ControlId) -> None:
        if not self.is_paused:
            self.queued += map(BackgroundCommand, self.screen.suppress_pop_ups(*self._find_ccs(control)))

    def _find_ccs(self, control: ControlId) -> list[int]:
        """Return the CC number of a knob or a fader, or nothing if this model does not have it."""
        movable = (element for element in self._elements.values() if element.kind != "button")
        return [element.number for element in movable if (element.row, element.col) == control]

    def take_screen_messages(self, now: float) -> list[bytes]:
        if self.is_paused or self.is_closing:
            self._announcement = None
            return []
        if not self._announcement or now < self._announced_at + MIN_ANNOUNCE_INTERVAL:
            return self.screen.take_messages(now)
        cc, name, value = self._announcement
        self._announcement = None
        self._announced_at = now
        messages = self.screen.suppress_pop_ups(cc)
        messages += self.screen.show_text(TEMPORARY, arrangement=1, fields=[_fit_to_field(name), _fit_to_field(value)])
        return messages + self.screen.take_messages(now)

    def get_reply_time(self) -> float:
        return self.screen.sent_at + min(self.screen.reply_delay - REPLY_JITTER, MIN_USUAL_DELAY)

    def count_acknowledged_bitmaps(self) -> int:
        return self.screen.bitmaps_acknowledged

    def get_last_bitmap_reply(self) -> tuple[bytes, float]:
        return self.screen.reply, self.screen.reply_delay

    def _forget_leds_and_screen(self) -> None:
        self.forget()
        self.screen.forget()

    # These methods send the positions of the encoders and the faders.

    def set_knob_position(self, knob: Cell, position: float, is_from_device: bool = False) -> None:
        element = self._knobs.get(knob)
        value = round(position * 127)
        if element and self._knob_positions[element.number] != value:
            self._knob_positions[element.number] = value
            if not is_from_device:
                self.queued.append(BackgroundCommand([POSITION_STATUS, element.number, value]))

    def set_fader_position(self, col: int, position: float, is_from_device: bool = False) -> None:
        if not self._fader_ccs:
            return
        cc = self._fader_ccs[col]
        value = round(position * 127)
        self._pickup_targets[cc] = value
        if self._switches.get(PICKUP) and not is_from_device:
            self.queued.append(bytes([POSITION_STATUS, cc, value]))

    def _queue_knob_positions(self) -> None:
        self.queued += [bytes([POSITION_STATUS, cc, value]) for cc, value in self._knob_positions.items()]

    def _queue_pickup_targets(self) -> None:
        if self._switches.get(PICKUP):
            self.queued += [bytes([POSITION_STATUS, cc, value]) for cc, value in self._pickup_targets.items()]

    # These methods decode input.

    def decode(self, message: bytes, now: float) -> Event | None:
        if message.startswith(self._bitmap_reply_start):
            self.screen.acknowledge(message, now)
        elif message == self._enter_daw_mode and self._is_setting_up and not self.is_closing:
            self._confirm_set_up()
        if message[0] not in (BUTTON_STATUS, FEATURE_STATUS, TOUCH_STATUS, POSITION_STATUS):
            return None
        status, cc, value = message
        if status == BUTTON_STATUS:
            return self._decode_button(cc, value)
        if status == FEATURE_STATUS:
            return self._decode_feature(cc, value)
        return self._decode_knob_or_fader(status, cc, value)

    def _decode_button(self, cc: int, value: int) -> Event | None:
        element = self._get_element(cc, is_note=False)
        if element is None or element.kind != "button":
            return None
        return self._make_event(cc, value, is_note=False)

    def _decode_feature(self, cc: int, value: int) -> Event | None:
        if cc == MODE:
            self._handle_mode_report(value)
        return self._make_event(cc, value, is_note=False) if cc == SHIFT else None

    def _decode_knob_or_fader(self, status: int, cc: int, value: int) -> Event | None:
        is_relative = cc - RELATIVE_CC_OFFSET in self._knob_positions
        if is_relative:
            cc -= RELATIVE_CC_OFFSET
        element = self._get_element(cc, is_note=False)
        if element is None or element.kind == "button":
            return None
        if status == TOUCH_STATUS:
            return Event("touch" if value else "untouch", element.name, element.row, element.col, value / 127)
        if not is_relative:
            return self._make_event(cc, value, is_note=False)
        steps = value - 64
        return Event("turn", element.name, element.row, element.col, delta=steps / 127) if steps else None


def _fit_to_field(text: str) -> bytes:
    """Encode any text for the device's font. Drop accents, turn unknown characters into "?", and cut it to fit."""
    letters = [letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)]
    return bytes(FONT.get(letter, ord("?")) for letter in letters[:FIELD_WIDTH])
