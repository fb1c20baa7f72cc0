"""Keeping controllers connected. Unplugging raises no error, so the port list is watched, off the frame path."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..devices import catalog
from ..devices.model import Model
from ..midi.ports import Claim, Port, Ports
from ..runtime.notices import Notices
from ..runtime.timing import Timer
from .connection import Connection
from .opening import PortPair, confirm, find_named_pair, get_claims, guess_model, open_controller

RETRY_INTERVAL = 1.0  # seconds before a port that was busy is tried again


class PortSpec(NamedTuple):
    """The controllers that a show asks for."""

    models: tuple[Model | None, ...]  # one for each place; None for whichever is plugged in
    in_port: str | None
    out_port: str | None

    @property
    def names_ports(self) -> bool:
        return bool(self.in_port or self.out_port)


class Connector:
    def __init__(
        self,
        port_spec: PortSpec,
        ports: Ports,
        timer: Timer,
        notices: Notices,
        get_connection: Callable[[int, Model], Connection],
        on_loss: Callable[[int], None],
    ) -> None:
        """`connection_for` gives the connection for a model found for a place. `on_loss` is told the place."""
        self._port_spec, self._ports, self._timer, self._notices = port_spec, ports, timer, notices
        self._get_connection, self._on_loss = get_connection, on_loss
        self._connected: dict[int, tuple[PortPair, Connection]] = {}  # by place
        self._silent: set[int] = set()  # the places whose controllers have ceased to answer
        self._last_pairs: dict[int, PortPair] = {}  # by place, connected or not
        self._apis: dict[Model, str] = {}  # on which each model was found
        self._retry_at: dict[tuple[int, PortPair], float] = {}  # and when each may be tried again

    def reconnect(self, first: bool = False) -> None:
        """Drop what has gone and connect what has come. The first scan raises where later ones only tell."""
        inputs, outputs = self._ports.scan("input"), self._ports.scan("output")

        def is_listed(pair: PortPair) -> bool:
            return pair[0] in inputs and pair[1] in outputs

        self._retry_at = {key: retry_at for key, retry_at in self._retry_at.items() if is_listed(key[1])}
        for device_index, (pair, connection) in list(self._connected.items()):
            if is_listed(pair):
                self._check_health(device_index, pair, connection)
            else:
                self._disconnect(device_index)
        for device_index in range(len(self._port_spec.models)):
            if device_index not in self._connected:
                self._connect_any(device_index, self._find_candidates(device_index, inputs, outputs, first), first)

    @property
    def claims(self) -> set[Claim]:
        return {claim for pair, _ in list(self._connected.values()) for claim in get_claims(pair)}

    def _check_health(self, device_index: int, pair: PortPair, connection: Connection) -> None:
        """A controller that is still listed may have gone and come back, leaving its ports to lead nowhere."""
        has_gone_silent = connection.is_silent and device_index not in self._silent
        if has_gone_silent:
            self._silent.add(device_index)
            self._notices.say(f"The {connection.model.name} does not answer. The show runs on, and keeps asking.")
        elif device_index in self._silent and not connection.is_silent:
            self._silent.remove(device_index)
            self._notices.say(f"The {connection.model.name} is connected.")
        if has_gone_silent or (connection.hardware and connection.hardware.is_broken):
            self._on_loss(device_index)
            try:
                connection.reopen(lambda: open_controller(self._ports, *pair))
            except ConnectionError:
                self._disconnect(device_index)

    def _find_candidates(
        self, device_index: int, inputs: list[Port], outputs: list[Port], first: bool
    ) -> list[tuple[Model | None, PortPair]]:
        expected_model = self._port_spec.models[device_index]
        if not self._port_spec.names_ports:
            # A bridge's copy of a controller's ports lingers under another API after it is unplugged.
            units = [
                u for u in catalog.find_units(inputs, outputs) if self._apis.get(u.model, u.input.api) == u.input.api
            ]
            return [(unit.model, unit[1:]) for unit in units if expected_model in (None, unit.model)]
        try:
            pair = find_named_pair(
                self._ports, self._port_spec.in_port, self._port_spec.out_port, self._last_pairs.get(device_index)
            )
        except ValueError:
            if first:
                raise
            return []
        return [(guess_model(pair, expected_model), pair)]

    def _connect_any(self, device_index: int, candidates: list[tuple[Model | None, PortPair]], first: bool) -> None:
        fatal, taken = None, [pair for pair, _ in self._connected.values()]
        for expected, pair in candidates:
            if pair in taken or self._timer.now() < self._retry_at.get((device_index, pair), -math.inf):
                continue
            try:
                model = self._connect(device_index, expected, pair)
            except (ValueError, ConnectionError) as error:
                is_busy = isinstance(error, ConnectionError)
                if first and (is_busy or self._port_spec.names_ports):
                    fatal = error  # unless another controller will do
                elif (device_index, pair) not in self._retry_at:
                    self._notices.say(str(error))
                self._retry_at[device_index, pair] = self._timer.now() + RETRY_INTERVAL if is_busy else math.inf
            else:
                if not first:
                    self._notices.say(f"The {model.name} is connected.")
                return
        if fatal:
            raise fatal

    def _connect(self, device_index: int, expected: Model | None, pair: PortPair) -> Model:
        hardware = open_controller(self._ports, *pair)
        try:
            model, has_answered = confirm(
                hardware, self._timer, pair[0].name, expected, self._port_spec.models[device_index]
            )
        except BaseException:
            hardware.close()
            raise
        connection = self._get_connection(device_index, model)
        connection.attach(hardware, has_answered)
        self._connected[device_index] = pair, connection
        self._last_pairs[device_index], self._apis[model] = pair, pair[0].api
        self._retry_at.pop((device_index, pair), None)
        return model

    def _disconnect(self, device_index: int) -> None:
        _, connection = self._connected.pop(device_index)
        self._silent.discard(device_index)
        connection.attach(None)
        self._on_loss(device_index)
        self._notices.say(f"The {connection.model.name} is gone. The show runs on, and waits for it.")
