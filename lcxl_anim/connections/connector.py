"""Keeping controllers connected. Unplugging raises no error, so the list of ports is watched, off the frame path."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..devices import catalog
from ..devices.model import Model
from ..midi.ports import Claim, Ports
from ..runtime.notices import Notices
from ..runtime.timing import Timer
from .assignment import Assignment
from .connection import Connection
from .opening import PortPair, find_named_pair, get_claims, guess_model, identify_model, open_controller

RETRY_INTERVAL = 1.0  # The seconds before a port that was busy is tried again.
NO_CONTROLLER = f"No controller found: emulating a {catalog.DEFAULT_MODEL.name}."
Candidate = tuple[Model | None, PortPair]  # The model that some ports probably belong to, and those ports.


class PortSpec(NamedTuple):
    """The controllers that a show asks for."""

    models: tuple[Model | None, ...]  # One for each device index. None stands for whichever model is plugged in.
    in_port: str | None
    out_port: str | None
    numbers: tuple[int | None, ...]  # For each device index, which of several controllers of its model it is.

    @property
    def has_named_ports(self) -> bool:
        return bool(self.in_port or self.out_port)


class Connector:
    """Connects a show's controllers when they are plugged in, and disconnects them when they are unplugged."""

    def __init__(
        self,
        port_spec: PortSpec,
        ports: Ports,
        timer: Timer,
        notices: Notices,
        get_connection: Callable[[int, Model], Connection],
        on_loss: Callable[[int], None],
    ) -> None:
        """`get_connection` takes a device index and the model that was found for it. `on_loss` takes the index."""
        self._port_spec = port_spec
        self._ports = ports
        self._timer = timer
        self._notices = notices
        self._get_connection = get_connection
        self._on_loss = on_loss
        self._connected: dict[int, tuple[PortPair, Connection]] = {}  # By device index.
        self._assignment = Assignment(port_spec.models, port_spec.numbers)
        self._silent: set[int] = set()  # The indices of the controllers that have stopped answering.
        self._last_pairs: dict[int, PortPair] = {}  # By device index, whether or not it is still connected.
        self._apis: dict[Model, str] = {}  # The API on which each model was found.
        self._retry_at: dict[tuple[int, PortPair], float] = {}  # When ports that failed for an index may be retried.

    def connect_at_start(self) -> None:
        """Connect the controllers that are plugged in, and tell the user which ones are emulated."""
        self.reconnect(is_first_scan=True)
        for device_index in self._list_waiting():
            model = self._port_spec.models[device_index]
            self._notices.say(f"No {model.name} found: emulating one." if model else NO_CONTROLLER)
        if self._ports.unavailable_reason:
            self._notices.say(f"No controller can be found, as {self._ports.unavailable_reason}.")

    def reconnect(self, is_first_scan: bool = False) -> None:
        """Disconnect the controllers that have gone, and connect those that have appeared.

        The first scan raises some errors that later scans only report as notices.
        """
        inputs = self._ports.scan("input")
        outputs = self._ports.scan("output")

        def is_listed(pair: PortPair) -> bool:
            return pair[0] in inputs and pair[1] in outputs

        self._retry_at = {(index, pair): time for (index, pair), time in self._retry_at.items() if is_listed(pair)}
        for device_index, (pair, connection) in list(self._connected.items()):
            if is_listed(pair):
                self._check_health(device_index, pair, connection)
            else:
                self._disconnect(device_index)
        units = [unit for unit in catalog.find_units(inputs, outputs) if self._is_on_usual_api(unit)]
        for device_index, unit in self._assignment.apply_numbers(units).items():
            self._clear_the_way(device_index, (unit.input, unit.output))
        for device_index in self._list_waiting():
            candidates = self._find_candidates(device_index, units, is_first_scan)
            self._connect_any(device_index, candidates, is_first_scan)

    @property
    def claims(self) -> set[Claim]:
        """The ports that the connected controllers hold open."""
        return {claim for pair, _ in list(self._connected.values()) for claim in get_claims(pair)}

    def _list_waiting(self) -> list[int]:
        """Return the index of each controller that is not connected."""
        indices = [index for index, model in enumerate(self._port_spec.models) if model is None or model.is_midi]
        return [index for index in indices if index not in self._connected]

    def _check_health(self, device_index: int, pair: PortPair, connection: Connection) -> None:
        """Reopen a controller that is listed but does not work. A replug between two scans leaves its handles dead."""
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

    def _find_candidates(self, device_index: int, units: list[catalog.Unit], is_first_scan: bool) -> list[Candidate]:
        spec = self._port_spec
        requested_model = spec.models[device_index]
        if not spec.has_named_ports:
            return [
                (unit.model, (unit.input, unit.output)) for unit in self._assignment.get_choices(device_index, units)
            ]
        try:
            pair = find_named_pair(self._ports, spec.in_port, spec.out_port, self._last_pairs.get(device_index))
        except ValueError:
            if is_first_scan:
                raise
            return []
        return [(guess_model(pair, requested_model), pair)]

    def _is_on_usual_api(self, unit: catalog.Unit) -> bool:
        """A bridge's copy of a controller's ports lingers under another API after the controller is unplugged."""
        return self._apis.get(unit.model, unit.input.api) == unit.input.api

    def _clear_the_way(self, device_index: int, pair: PortPair) -> None:
        """Take some ports out of any other slot, and any other ports out of this slot."""
        for index, (connected_pair, connection) in list(self._connected.items()):
            if (index == device_index) != (connected_pair == pair):
                del self._connected[index]
                connection.attach(None)
                self._on_loss(index)

    def _connect_any(self, device_index: int, candidates: list[Candidate], is_first_scan: bool) -> None:
        """Connect the first candidate that is free and works."""
        fatal_error = None
        taken = [pair for pair, _ in self._connected.values()]
        for likely_model, pair in candidates:
            key = device_index, pair
            if pair in taken or self._timer.now() < self._retry_at.get(key, -math.inf):
                continue
            try:
                model = self._connect(device_index, likely_model, pair)
            except (ValueError, ConnectionError) as error:
                is_busy = isinstance(error, ConnectionError)
                if is_first_scan and (is_busy or self._port_spec.has_named_ports):
                    fatal_error = error  # It is raised only if no other candidate works.
                elif key not in self._retry_at:
                    self._notices.say(str(error))
                self._retry_at[key] = self._timer.now() + RETRY_INTERVAL if is_busy else math.inf
            else:
                if not is_first_scan:
                    self._notices.say(f"The {model.name} is connected.")
                return
        if fatal_error:
            raise fatal_error

    def _connect(self, device_index: int, likely_model: Model | None, pair: PortPair) -> Model:
        input, output = pair
        requested_model = self._port_spec.models[device_index]
        hardware = open_controller(self._ports, input, output)
        try:
            model, has_answered = identify_model(hardware, self._timer, input.name, likely_model, requested_model)
        except BaseException:
            hardware.close()
            raise
        connection = self._get_connection(device_index, model)
        connection.attach(hardware, has_answered)
        self._connected[device_index] = pair, connection
        self._last_pairs[device_index] = pair
        self._assignment.record(device_index, catalog.Unit(likely_model or model, input, output))
        self._apis[model] = input.api
        self._retry_at.pop((device_index, pair), None)
        return model

    def _disconnect(self, device_index: int) -> None:
        _, connection = self._connected.pop(device_index)
        self._silent.discard(device_index)
        connection.attach(None)
        self._on_loss(device_index)
        self._notices.say(f"The {connection.model.name} is gone. The show runs on, and waits for it.")
