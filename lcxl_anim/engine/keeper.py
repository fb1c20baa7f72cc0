"""Keeping controllers connected. Unplugging raises no error, so the port list is watched, off the frame path."""

import math
from typing import TYPE_CHECKING

from ..devices import catalog
from ..devices.model import Model
from ..midi.ports import Claim, Port, Ports
from .connect import Pair, claims_of, confirm, named_pair, open_hardware

if TYPE_CHECKING:
    from .engine import Engine

RETRY = 1.0  # seconds before a port that was busy is tried again


class Keeper:
    def __init__(self, engine: "Engine", ports: Ports) -> None:
        self._engine, self._ports, self._settings = engine, ports, engine.settings
        self._seats: dict[int, Pair] = {}  # the ports of each lane that is connected
        self._refused: dict[tuple[int, Pair], float] = {}  # and when each may be tried again

    def keep(self, first: bool = False) -> None:
        """Drop what has gone and connect what has come. The first scan raises where later ones only tell."""
        inputs, outputs = self._ports.scan("input"), self._ports.scan("output")

        def is_listed(pair: Pair) -> bool:
            return pair[0] in inputs and pair[1] in outputs

        self._refused = {key: retry_at for key, retry_at in self._refused.items() if is_listed(key[1])}
        for seat, pair in list(self._seats.items()):
            hardware = self._engine.lanes[seat].link.hardware
            if not is_listed(pair) or not hardware or hardware.output.broken:
                self._drop(seat)
        for seat in range(len(self._settings.models)):
            if seat not in self._seats:
                self._fill(seat, self._candidates(seat, inputs, outputs, first), first)

    @property
    def claims(self) -> set[Claim]:
        return {claim for pair in list(self._seats.values()) for claim in claims_of(pair)}

    def _candidates(
        self, seat: int, inputs: list[Port], outputs: list[Port], first: bool
    ) -> list[tuple[Model | None, Pair]]:
        wished = self._settings.models[seat]
        units = catalog.units(inputs, outputs)
        if not self._settings.names_ports:
            return [(unit.model, unit[1:]) for unit in units if wished in (None, unit.model)]
        try:
            pair = named_pair(self._ports, self._settings.in_port, self._settings.out_port, again=not first)
        except ValueError:
            if first:
                raise
            return []
        return [(wished or catalog.model_of(pair[0].name) or catalog.model_of(pair[1].name), pair)]

    def _fill(self, seat: int, candidates: list[tuple[Model | None, Pair]], first: bool) -> None:
        engine, fatal = self._engine, None
        for expected, pair in candidates:
            if pair in self._seats.values() or engine.timer.now() < self._refused.get((seat, pair), -math.inf):
                continue
            try:
                model = self._connect(seat, expected, pair)
            except (ValueError, ConnectionError) as error:
                is_busy = isinstance(error, ConnectionError)
                if first and (is_busy or self._settings.names_ports):
                    fatal = error  # unless another controller will do
                elif (seat, pair) not in self._refused:
                    engine.notices.say(str(error))
                self._refused[seat, pair] = engine.timer.now() + RETRY if is_busy else math.inf
            else:
                if not first:
                    engine.notices.say(f"The {model.name} is connected.")
                return
        if fatal:
            raise fatal

    def _connect(self, seat: int, expected: Model | None, pair: Pair) -> Model:
        hardware = open_hardware(self._ports, *pair)
        try:
            model = confirm(hardware, self._engine.timer, pair[0].name, expected, self._settings.models[seat])
        except BaseException:
            hardware.close()
            raise
        self._engine.seat(seat, model).link.attach(hardware)
        self._seats[seat] = pair
        self._refused.pop((seat, pair), None)
        return model

    def _drop(self, seat: int) -> None:
        lane = self._engine.lanes[seat]
        del self._seats[seat]
        lane.link.attach(None)
        lane.let_go()
        self._engine.notices.say(f"The {lane.link.model.name} is gone. The show runs on, and waits for it.")
