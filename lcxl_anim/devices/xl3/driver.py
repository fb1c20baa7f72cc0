"""One SysEx for each changed LED, and the screen beside them at its own pace."""

import math
import unicodedata

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import Bytes, Floats
from ...art.palette import to_drive
from ...clock.beats import FrameTime
from ..controls import Cell, ControlId
from ..driver import Aside, Driver, find_changed_leds
from ..events import Event
from ..model import Model
from .protocol import FIELD_WIDTH, MODE, PICKUP, RELATIVE_ROWS, SHIFT, TEMPORARY, TOUCH
from .screen import BITMAP_SIZE, MIN_USUAL_DELAY, REPLY_SPREAD, Screen

DAW_MODES, FALLBACK_MODE = (1, 2), 6  # the last is what it reports on leaving DAW mode
MODE_QUERY = bytes([0xB7, MODE, 0])  # answered only in DAW mode, so the answer confirms that too
MAX_SET_UPS = 5  # in a row. Each makes the lights blink, so a device that never confirms one is left in peace
CHECK_INTERVAL, LAST_QUERY_TIMEOUT, MAX_UNANSWERED = (
    1.0,
    0.4,
    2,
)  # seconds to the next question, and to the verdict on the last of these
MIN_ANNOUNCE_INTERVAL = 1 / 60  # seconds, however fast a knob turns


class Xl3Driver(Driver):
    picture_size = BITMAP_SIZE

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.screen = Screen(model)
        self.mode = DAW_MODES[0]
        self.switches = {TOUCH: 127}  # settings that are sent again on each return to DAW mode
        self._knobs = {
            (element.row, element.col): element for element in model.surface.elements if element.kind == "knob"
        }
        self._positions = {element.number: 64 for element in self._knobs.values()}
        self._faders = [element.number for element in model.surface.elements if element.kind == "fader"]
        self._pickup_targets = dict.fromkeys(self._faders, 127)
        self._announcement: tuple[int, str, str] | None = None  # a control's CC, a name and a value
        self._announced_at = -math.inf
        self._chosen_mode = self.mode  # by the player or the program
        self._is_setting_up = self._is_leaving_daw_mode = False
        self._unanswered = self._set_ups_left = self._bitmaps_confirmed = 0
        self._enter_daw_mode = model.sysex(2, 127)
        self._messages = np.array(
            [list(model.sysex(1, 0x53, led.number, 0, 0, 0)) for led in model.surface.leds], np.uint8
        )

    def start(self) -> None:
        self._chosen_mode = DAW_MODES[0]
        self.resume()

    def resume(self) -> None:
        self._set_ups_left = MAX_SET_UPS
        self._set_up()

    def check(self) -> float:
        if self.paused:
            return CHECK_INTERVAL  # whether it answers in a Custom Mode is unknown
        if self._unanswered >= MAX_UNANSWERED and self._set_ups_left:
            self._set_up()
            return CHECK_INTERVAL
        self.queued.append(Aside(MODE_QUERY))
        self._is_setting_up, self._unanswered = False, self._unanswered + 1
        return LAST_QUERY_TIMEOUT if self._unanswered == MAX_UNANSWERED else CHECK_INTERVAL

    def repaint(self) -> None:
        super().repaint()
        if self.screen.bitmaps_sent > self._bitmaps_confirmed:
            self.screen.forget()

    def trust(self) -> None:
        super().trust()
        self._bitmaps_confirmed = self.screen.bitmaps_sent

    def stop(self, now: float) -> None:
        self.forget()
        self.queued += self.flush(np.zeros_like(self.shown))
        self.queued += self.screen.release(now)
        self.queued += [bytes([0xB6, cc, 0]) for cc, value in self.switches.items() if value]
        self.queued.append(self.model.sysex(2, 0))

    def enter_mode(self, mode: int) -> None:
        """Follow a change of mode. What survives a visit to a Custom Mode is unknown, so all is sent again."""
        if mode == self.mode or self.leaving:
            return
        self.mode, self.paused = mode, mode not in DAW_MODES
        if not self.paused:
            self.queued += [bytes([0xB6, *switch]) for switch in self.switches.items()]
            self._queue_positions()
            self._queue_pickup_targets()
            self._forget_all()

    def quantise(self, leds: Floats) -> Bytes:
        return to_drive(leds, 127)

    def count(self, old: Bytes, new: Bytes) -> int:
        return len(find_changed_leds(old, new))

    def encode(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        self._messages[:, -4:-1] = levels
        data, size = self._messages.tobytes(), self._messages.shape[1]
        return [data[start : start + size] for start in (leds * size).tolist()]

    def frame_due(self, when: FrameTime, screen: Floats | None) -> None:
        self.screen.offer(screen, when)

    def screen_messages(self, now: float) -> list[bytes]:
        if self.paused or self.leaving:
            self._announcement = None
            return []
        if not self._announcement or now < self._announced_at + MIN_ANNOUNCE_INTERVAL:
            return self.screen.messages(now)
        (cc, *texts), self._announcement, self._announced_at = self._announcement, None, now
        pop_up = self.screen.suppress_pop_ups(cc) + self.screen.text(
            TEMPORARY, 1, [_fit_to_field(text) for text in texts]
        )
        return pop_up + self.screen.messages(now)

    def reply_due(self) -> float:
        return self.screen.sent_at + min(self.screen.reply_delay - REPLY_SPREAD, MIN_USUAL_DELAY)

    def pictures(self) -> int:
        return self.screen.pictures

    def last_picture_reply(self) -> tuple[bytes, float]:
        return self.screen.reply, self.screen.reply_delay

    def set_knob_position(self, knob: Cell, position: float, is_from_device: bool = False) -> None:
        element, value = self._knobs.get(knob), round(position * 127)
        if element and self._positions[element.number] != value:
            self._positions[element.number] = value
            self.queued += [] if is_from_device else [Aside([0xBF, element.number, value])]

    def set_fader_position(self, col: int, position: float, is_from_device: bool = False) -> None:
        if self._faders:
            self._pickup_targets[self._faders[col]] = value = round(position * 127)
            if self.switches.get(PICKUP) and not is_from_device:
                self.queued.append(bytes([0xBF, self._faders[col], value]))

    def announce(self, control: ControlId, name: str, value: str) -> None:
        if element := next(
            (p for p in self._elements.values() if p.kind != "button" and (p.row, p.col) == control), None
        ):
            self._announcement = element.number, name, value

    def decode(self, message: bytes, now: float) -> Event | None:
        if message.startswith(self.model.header + b"\x09"):  # the reply's exact bytes are not known
            self.screen.acknowledge(message, now)
        elif message == self._enter_daw_mode and self._is_setting_up and not self.leaving:
            self._unanswered, self._set_ups_left, self._is_leaving_daw_mode = 0, 0, False
            self.enter_mode(self._chosen_mode)
            self._forget_all()  # colours that came while it was changing mode may be lost
        if message[0] not in (0xB0, 0xB6, 0xBE, 0xBF):
            return None
        status, cc, value = message
        if status == 0xB6:
            if cc == MODE:
                self._handle_mode_report(value)
            return self._make_event(False, cc, value) if cc == SHIFT else None
        is_relative = status != 0xB0 and cc - 64 in self._positions
        element = self._elements.get((False, cc - 64 * is_relative))
        if element is None or (element.kind == "button") != (status == 0xB0):
            return None
        if status == 0xBE:
            return Event("touch" if value else "untouch", element.name, element.row, element.col, value / 127)
        if is_relative:
            return (
                Event("turn", element.name, element.row, element.col, delta=(value - 64) / 127) if value != 64 else None
            )
        return self._make_event(False, cc, value)

    def track_feature(self, cc: int, value: int) -> None:
        """Note a feature control that the user has set."""
        if cc == MODE:
            self._chosen_mode = value
            self.enter_mode(value)
        elif cc in (*RELATIVE_ROWS, PICKUP, TOUCH):
            self.switches[cc] = value
            if cc == PICKUP:
                self._queue_pickup_targets()
            elif cc != TOUCH and not value:  # absolute again: go on from where the relative turns have led
                self._queue_positions()

    def _set_up(self) -> None:
        # Without the explicit mode, firmware 1.2 can stay in a Custom Mode. Leaving DAW mode makes it report one, and
        # it may not echo ours, so the mode is asked for at the end.
        self.queued += [self.model.sysex(2, 0), self._enter_daw_mode, bytes([0xB6, MODE, self._chosen_mode])]
        self.mode, self.screen.sent_at = 0, math.inf
        self.enter_mode(self._chosen_mode)
        self.queued.append(MODE_QUERY)
        self._is_setting_up, self._unanswered, self._set_ups_left = True, MAX_UNANSWERED, self._set_ups_left - 1
        self._is_leaving_daw_mode = True

    def _handle_mode_report(self, mode: int) -> None:
        self._unanswered = 0
        if not self._is_setting_up:  # it answers the question, so its silence will mean something
            self._set_ups_left = MAX_SET_UPS
        if mode != FALLBACK_MODE or not self._is_leaving_daw_mode:
            self._chosen_mode = mode
        self._is_leaving_daw_mode = False
        self.enter_mode(mode)

    def _forget_all(self) -> None:
        self.forget()
        self.screen.forget()

    def _queue_positions(self) -> None:
        self.queued += [bytes([0xBF, *position]) for position in self._positions.items()]

    def _queue_pickup_targets(self) -> None:
        if self.switches.get(PICKUP):
            self.queued += [bytes([0xBF, *target]) for target in self._pickup_targets.items()]


def _fit_to_field(text: str) -> bytes:
    """In the device's own font, which has no accents."""
    letters = [c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)]
    return bytes(ord(c) if " " <= c <= "~" else ord("?") for c in letters[:FIELD_WIDTH])
