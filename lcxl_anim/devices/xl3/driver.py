"""One SysEx for each changed LED, and the screen beside them at its own pace."""

import math

import numpy as np

from ...art.arrays import Bytes, Floats
from ...art.palette import to_drive
from ...controls import Cell, Event
from ..driver import Driver, changed
from ..model import Model
from .protocol import FIELD_WIDTH, MODE, RELATIVE_ROWS, SHIFT, TEMPORARY, TOUCH
from .screen import REPLY_SPREAD, SOONEST_REPLY, Screen

DAW_MODES = (1, 2)


class Xl3Driver(Driver):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.screen = Screen(model)
        self.mode = DAW_MODES[0]
        self.switches = {TOUCH: 127}  # settings that are sent again on each return to DAW mode
        self._knobs = {(part.row, part.col): part for part in model.surface.parts if part.kind == "knob"}
        self._positions = {part.number: 64 for part in self._knobs.values()}
        self._announcement: tuple[Cell, str, str] | None = None
        self._messages = np.array(
            [list(model.sysex(1, 0x53, led.number, 0, 0, 0)) for led in model.surface.leds], np.uint8
        )

    def start(self) -> None:
        # Without the explicit mode, firmware 1.2 can stay in a Custom Mode.
        self.queued += [self.model.sysex(2, 0), self.model.sysex(2, 127), bytes([0xB6, MODE, DAW_MODES[0]])]
        self.mode, self.screen.sent_at = 0, math.inf
        self.enter(DAW_MODES[0])

    def stop(self, now: float) -> None:
        self.forget()
        self.queued += self.flush(np.zeros_like(self.shown))
        self.queued += self.screen.release(now)
        self.queued += [bytes([0xB6, cc, 0]) for cc, value in self.switches.items() if value]
        self.queued.append(self.model.sysex(2, 0))

    def enter(self, mode: int) -> None:
        """Follow a change of mode. What survives a visit to a Custom Mode is unknown, so all is sent again."""
        if mode == self.mode or self.leaving:
            return
        self.mode, self.paused = mode, mode not in DAW_MODES
        if not self.paused:
            self.queued += [bytes([0xB6, *switch]) for switch in self.switches.items()]
            self._send_positions()
            self.forget()
            self.screen.forget()

    def quantise(self, leds: Floats) -> Bytes:
        return to_drive(leds, 127)

    def count(self, old: Bytes, new: Bytes) -> int:
        return len(changed(old, new))

    def encode(self, levels: Bytes) -> list[bytes]:
        self._messages[:, -4:-1] = levels
        data, size = self._messages.tobytes(), self._messages.shape[1]
        return [data[start : start + size] for start in (changed(self.shown, levels) * size).tolist()]

    def frame_due(self, beat: float, screen: Floats | None) -> None:
        self.screen.picture = screen
        if self._announcement and not self.paused:  # once a frame, however fast the knob turns
            knob, *texts = self._announcement
            fields = [bytes(ord(c) if " " <= c <= "~" else 0x3F for c in text[:FIELD_WIDTH]) for text in texts]
            self.queued += self.screen.quieten(self._knobs[knob].number) + self.screen.text(TEMPORARY, 1, fields)
        self._announcement = None

    def tick(self, now: float) -> None:
        if not self.paused and not self.leaving:
            self.queued += self.screen.messages(now)

    def reply_due(self) -> float:
        return self.screen.sent_at + min(self.screen.reply_delay - REPLY_SPREAD, SOONEST_REPLY)

    def pictures(self) -> int:
        return self.screen.pictures

    def place_knob(self, knob: Cell, position: float, is_there: bool = False) -> None:
        part, value = self._knobs.get(knob), round(position * 127)
        if part and self._positions[part.number] != value:
            self._positions[part.number] = value
            self.queued += [] if is_there else [bytes([0xBF, part.number, value])]

    def announce(self, knob: Cell, name: str, value: str) -> None:
        if knob in self._knobs:
            self._announcement = knob, name, value

    def decode(self, message: bytes, now: float) -> Event | None:
        if message.startswith(self.model.header + b"\x09"):  # the reply's exact bytes are not known
            self.screen.acknowledge(message, now)
        if message[0] not in (0xB0, 0xB6, 0xBE, 0xBF):
            return None
        status, cc, value = message
        if status == 0xB6:
            if cc == MODE:
                self.enter(value)
            return self._event(False, cc, value) if cc == SHIFT else None
        is_relative = status != 0xB0 and cc - 64 in self._positions
        part = self._parts.get((False, cc - 64 * is_relative))
        if part is None or (part.kind == "button") != (status == 0xB0):
            return None
        if status == 0xBE:
            return Event("touch" if value else "untouch", part.name, part.row, part.col, value / 127)
        if is_relative:
            return Event("turn", part.name, part.row, part.col, delta=(value - 64) / 127) if value != 64 else None
        return self._event(False, cc, value)

    def remember(self, cc: int, value: int) -> None:
        """Note a feature control that the user has set."""
        if cc == MODE:
            self.enter(value)
        elif cc in (*RELATIVE_ROWS, TOUCH):
            self.switches[cc] = value
            if cc != TOUCH and not value:  # absolute again: go on from where the relative turns have led
                self._send_positions()

    def _send_positions(self) -> None:
        self.queued += [bytes([0xBF, *position]) for position in self._positions.items()]
