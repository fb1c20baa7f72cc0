"""Listing, choosing and opening ports on every API that works."""

import re
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from . import alsa, binding
from .client import Client, Direction
from .handles import Input, Output, SharedInput, SharedOutput, TimeSource

CLIENT_NAME = "lcxl-anim"
CLOCK_CLIENT, NOTES_CLIENT = f"{CLIENT_NAME} clock", f"{CLIENT_NAME} notes"
VIRTUAL_PORT = "virtual"  # in place of a name: make a port
MAX_TRIES = 5  # at reading a list that changes meanwhile


class Port(NamedTuple):
    """A port, in terms that stay the same while other devices come and go."""

    api: str
    name: str
    nth: int = 0  # among the ports of this name
    name_count: int = 1  # how many those are: when one goes, there is no telling which, so all count as new
    plug_id: int = 0  # changes when its device is plugged in again, where the system tells


Claim = tuple[Direction, Port]  # a port that a show holds open


class Ports:
    """The machine's ports. Having none is a normal state."""

    def __init__(self, time: TimeSource) -> None:
        self.binding = binding.load()
        self.apis: list[str] = []
        self.failures: dict[str, str] = {}  # why each other API does not work
        self._time = time
        self._scanners: dict[tuple[str, Direction], Client] = {}  # reused, as ALSA runs out of clients
        self._known_ports: dict[tuple[str, Direction], list[Port]] = {}  # the last good ones
        self._inputs: dict[Port, SharedInput] = {}
        self._outputs: dict[Port, SharedOutput] = {}
        for api in binding.apis(self.binding) if self.binding else ():
            try:
                self._start_api(api)
            except ConnectionError as error:
                self.failures[api] = str(error)

    def scan(self, direction: Direction) -> list[Port]:
        ports = (port for api in self.apis for port in self._scan_api(api, direction))
        return [port for port in ports if port.name and not port.name.startswith(f"{CLIENT_NAME} wire")]

    def find(self, direction: Direction, text: str, was: Port | None = None) -> Port:
        """The one port whose name is `text`, or else holds it.

        A bridge lists a port again under a later API, so the first API with a match has the say. A port that `was`
        found before is looked for only under its own API, where it may have a new ALSA client number.
        """
        ports, wanted = [port for port in self.scan(direction) if not was or port.api == was.api], text.casefold()
        matches = [port for port in ports if port.name.casefold() == wanted][:1]
        matches = matches or [port for port in ports if wanted in port.name.casefold()]
        if was and not matches and (stem := re.fullmatch(r"(.+ )\d+(:\d+)", wanted)):
            matches = [port for port in ports if stem[1] in port.name.casefold() and port.name.endswith(stem[2])]
        matches = [port for port in matches if port.api == matches[0].api]
        if len(matches) > 1:
            raise ValueError(f"{text!r} matches several MIDI {direction}s: {_format_names(matches)}")
        if not matches:
            others = (
                f"the {direction}s are {_format_names(ports)}" if ports else self.unavailable_reason or "there are none"
            )
            raise ValueError(f"no MIDI {direction} matches {text!r}; {others}")
        return matches[0]

    def open_input(self, port: Port) -> Input:
        _close_broken(self._inputs)
        if port not in self._inputs:
            self._inputs[port] = SharedInput(self._open(port, "input"), self._time)
        return Input(self._inputs[port])

    def open_output(self, port: Port) -> Output:
        _close_broken(self._outputs)
        if port not in self._outputs:
            self._outputs[port] = SharedOutput(
                self._open(port, "output"), self._time, partial(self._get_release_delay, port)
            )
        return Output(self._outputs[port])

    def open_virtual_inputs(self) -> list[Input]:
        return [Input(SharedInput(client, self._time)) for client in self._open_virtual_clients("input", CLIENT_NAME)]

    def virtual_outputs(self, name: str) -> list[Output]:
        return [Output(SharedOutput(client, self._time)) for client in self._open_virtual_clients("output", name)]

    def check_virtual(self) -> None:
        if "Windows" in self.apis:
            raise ValueError("Windows has no virtual MIDI ports; make one with loopMIDI, and give its name")
        if self.unavailable_reason:
            raise ValueError(f"cannot make a virtual MIDI port: {self.unavailable_reason}")

    @property
    def unavailable_reason(self) -> str:
        """Why there can be no ports at all, if that is so."""
        if self.binding is None:
            return "no MIDI library could be loaded; run 'lcxl-anim doctor'"
        return "" if self.apis else "no MIDI system works here; run 'lcxl-anim doctor'"

    def mark_broken(self) -> None:
        """Have every port that is open opened anew: its device may have gone and come back unseen."""
        opened: list[SharedInput | SharedOutput] = [*self._inputs.values(), *self._outputs.values()]
        for shared in opened:
            shared.is_broken = True

    def close(self) -> None:
        self.apis = []
        while self._scanners:
            self._scanners.popitem()[1].release()

    def _start_api(self, api: str) -> None:
        for direction in ("input", "output"):
            self._scanners[api, direction] = scanner = Client(self.binding, api, direction, f"{CLIENT_NAME} scan")
            self._known_ports[api, direction] = []
            if api == "JACK":
                scanner.names(quietly=True)  # supriya-midi finds only now that there is no server
        self.apis.append(api)

    def _scan_api(self, api: str, direction: Direction) -> list[Port]:
        """A port that vanishes while the list is read makes that fail, or skip one. So a change must be read twice."""
        known = last = self._known_ports[api, direction]
        for _ in range(MAX_TRIES):
            with suppress(ConnectionError):
                before, last = last, _ports(self._scanners[api, direction], known)
                if last == before:
                    break
        self._known_ports[api, direction] = last
        return last

    def _open(self, port: Port, direction: Direction) -> Client:
        reason = "it has gone"
        for _ in range(MAX_TRIES):
            if port not in (listed := self._scan_api(port.api, direction)):
                raise ConnectionError(f"cannot open the MIDI {direction} {port.name!r}: it has gone")
            client = None
            try:
                client = Client(self.binding, port.api, direction, f"{CLIENT_NAME} wire")
                client.open(index := listed.index(port))
                if self._scan_api(port.api, direction)[index : index + 1] == [
                    port
                ]:  # or the index was another's by then
                    return client
            except ConnectionError as error:
                reason = str(error)
            if client:
                client.release()
            if self._scan_api(port.api, direction) == listed:
                break
        raise ConnectionError(
            f"cannot open the MIDI {direction} {port.name!r}. Another program may hold it: "
            f"close the DAW or Novation Components, or turn the port off there ({reason})"
        )

    def _get_release_delay(self, port: Port, is_broken: bool) -> float:
        """Releasing the client of a dead or stalled ALSA device would stop the process until the kernel gives up."""
        return alsa.DRAIN_TIMEOUT if port.api == "ALSA" and (is_broken or port not in self.scan("output")) else 0

    def _open_virtual_clients(self, direction: Direction, name: str) -> list[Client]:
        self.check_virtual()
        clients = [Client(self.binding, api, direction, name) for api in self.apis]
        for client in clients:
            client.open_virtual(name)
        return clients


def _close_broken(opened: dict[Port, SharedInput] | dict[Port, SharedOutput]) -> None:
    for broken in [port for port, shared in opened.items() if shared.is_broken]:
        opened.pop(broken).close()  # whoever else uses it will open it anew too


def _ports(scanner: Client, known: list[Port]) -> list[Port]:
    api, names = scanner.api, scanner.names()
    if api == "Windows":  # it ends each name with its place in the list, which changes as other devices come and go
        names = [re.sub(r" \d+$", "", name) for name in names]
    # A device's file goes a moment before its ports do, and they are no new ones for that.
    before = {port.name: port.plug_id for port in known}
    pluggings = [(api == "ALSA" and alsa.get_plug_id(name)) or before.get(name, 0) for name in names]
    return [Port(api, name, names[:n].count(name), names.count(name), pluggings[n]) for n, name in enumerate(names)]


def _format_names(ports: list[Port]) -> str:
    return ", ".join(repr(port.name) for port in ports)
