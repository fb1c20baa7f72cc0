"""Listing, finding and opening MIDI ports, on every API that works."""

import re
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from . import alsa, binding
from .client import Client, Direction
from .handles import Input, Output, SharedInput, SharedOutput, TimeSource

# These are the names under which other programs see our clients.
CLIENT_NAME = "lcxl-anim"
CLOCK_CLIENT = f"{CLIENT_NAME} clock"
NOTES_CLIENT = f"{CLIENT_NAME} notes"
SCAN_CLIENT = f"{CLIENT_NAME} scan"
CONNECTION_CLIENT = f"{CLIENT_NAME} wire"

VIRTUAL_PORT = "virtual"  # Given in place of a port's name, this creates a virtual port.
MAX_TRIES = 5  # How often to try listing or opening ports while their list keeps changing.


class Port(NamedTuple):
    """A port's identity, which stays the same while other devices come and go."""

    api: str
    name: str
    nth: int = 0  # Its index among the ports with this name.
    name_count: int = 1  # How many ports have this name. When one goes there is no telling which, so all count as new.
    plug_id: int = 0  # This changes when its device is plugged in again, on systems that reveal that.
    socket: str = ""  # The USB socket that its device is in, on systems that reveal that.


Claim = tuple[Direction, Port]  # A port that a show holds open.


class Ports:
    """The machine's MIDI ports. Having none is a normal state."""

    def __init__(self, time: TimeSource) -> None:
        self.binding = binding.load()
        self.apis: list[str] = []  # The APIs that work.
        self.failures: dict[str, str] = {}  # Why each of the other APIs does not work.
        self._time = time
        self._scanners: dict[tuple[str, Direction], Client] = {}  # These are reused, as ALSA runs out of clients.
        self._known_ports: dict[tuple[str, Direction], list[Port]] = {}  # The result of each last successful scan.
        self._inputs: dict[Port, SharedInput] = {}
        self._outputs: dict[Port, SharedOutput] = {}
        if self.binding:
            for api in binding.get_apis(self.binding):
                try:
                    self._start_api(api)
                except ConnectionError as error:
                    self.failures[api] = str(error)

    def scan(self, direction: Direction) -> list[Port]:
        """Return the ports on every API, except for nameless ones and those of our own connections."""
        ports = (port for api in self.apis for port in self._scan_api(api, direction))
        return [port for port in ports if port.name and not port.name.startswith(CONNECTION_CLIENT)]

    def find(self, direction: Direction, text: str, previous: Port | None = None) -> Port:
        """Return the one port whose name is `text`, or else contains it. Raise `ValueError` if there is no such one.

        A bridge lists a port again under a later API, so only the first API with a match counts. If the port has been
        found before, as `previous`, only its own API is searched, and it may have a new ALSA client number there.
        """
        ports = [port for port in self.scan(direction) if not previous or port.api == previous.api]
        matches = _match_name(ports, text.casefold())
        if previous and not matches:
            matches = _match_any_client_number(ports, text.casefold())
        matches = [port for port in matches if port.api == matches[0].api]
        if len(matches) > 1:
            raise ValueError(f"{text!r} matches several MIDI {direction}s: {_format_names(matches)}")
        if not matches:
            if ports:
                hint = f"the {direction}s are {_format_names(ports)}"
            else:
                hint = self.unavailable_reason or "there are none"
            raise ValueError(f"no MIDI {direction} matches {text!r}; {hint}")
        return matches[0]

    def open_input(self, port: Port) -> Input:
        _close_broken(self._inputs)
        if port not in self._inputs:
            self._inputs[port] = SharedInput(self._open(port, "input"), self._time)
        return Input(self._inputs[port])

    def open_output(self, port: Port) -> Output:
        _close_broken(self._outputs)
        if port not in self._outputs:
            client = self._open(port, "output")
            self._outputs[port] = SharedOutput(client, self._time, partial(self._get_release_delay, port))
        return Output(self._outputs[port])

    def open_virtual_inputs(self) -> list[Input]:
        """Create a virtual input on each API."""
        return [Input(SharedInput(client, self._time)) for client in self._open_virtual_clients("input", CLIENT_NAME)]

    def open_virtual_outputs(self, name: str) -> list[Output]:
        """Create a virtual output on each API."""
        return [Output(SharedOutput(client, self._time)) for client in self._open_virtual_clients("output", name)]

    def check_virtual(self) -> None:
        """Raise `ValueError` if virtual ports cannot be created here."""
        if "Windows" in self.apis:
            raise ValueError("Windows has no virtual MIDI ports; make one with loopMIDI, and give its name")
        if self.unavailable_reason:
            raise ValueError(f"cannot make a virtual MIDI port: {self.unavailable_reason}")

    @property
    def unavailable_reason(self) -> str:
        """The reason why there can be no ports at all, or an empty string if MIDI works."""
        if self.binding is None:
            return "no MIDI library could be loaded; run 'lcxl-anim doctor'"
        return "" if self.apis else "no MIDI system works here; run 'lcxl-anim doctor'"

    def mark_broken(self) -> None:
        """Have every open port reopened, because its device may have gone and come back unnoticed."""
        opened: list[SharedInput | SharedOutput] = [*self._inputs.values(), *self._outputs.values()]
        for shared in opened:
            shared.is_broken = True

    def close(self) -> None:
        self.apis = []
        while self._scanners:
            _, scanner = self._scanners.popitem()
            scanner.release()

    def _start_api(self, api: str) -> None:
        for direction in ("input", "output"):
            scanner = Client(self.binding, api, direction, SCAN_CLIENT)
            self._scanners[api, direction] = scanner
            self._known_ports[api, direction] = []
            if api == "JACK":
                scanner.get_port_names(quietly=True)  # Only this makes supriya-midi find out that there is no server.
        self.apis.append(api)

    def _scan_api(self, api: str, direction: Direction) -> list[Port]:
        """Return one API's ports.

        A port that vanishes while the list is being read makes the reading fail, or skip another port. So a list that
        has changed is read again, until it comes out the same twice.
        """
        known = self._known_ports[api, direction]
        latest = known
        for _ in range(MAX_TRIES):
            with suppress(ConnectionError):
                previous = latest
                latest = _read_ports(self._scanners[api, direction], known)
                if latest == previous:
                    break
        self._known_ports[api, direction] = latest
        return latest

    def _open(self, port: Port, direction: Direction) -> Client:
        """Open a port. RtMidi does that by index, so try again if the list of ports has changed meanwhile."""
        reason = "it has gone"
        for _ in range(MAX_TRIES):
            listed = self._scan_api(port.api, direction)
            if port not in listed:
                raise ConnectionError(f"cannot open the MIDI {direction} {port.name!r}: it has gone")
            index = listed.index(port)
            client = None
            try:
                client = Client(self.binding, port.api, direction, CONNECTION_CLIENT)
                client.open(index)
                has_kept_index = self._scan_api(port.api, direction)[index : index + 1] == [port]
                if has_kept_index:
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
        """Return the seconds to wait before releasing an output's client.

        Releasing the client of a dead or stalled ALSA device would stop the process until the kernel gives up on it.
        """
        if port.api == "ALSA" and (is_broken or port not in self.scan("output")):
            return alsa.DRAIN_TIMEOUT
        return 0

    def _open_virtual_clients(self, direction: Direction, name: str) -> list[Client]:
        self.check_virtual()
        clients = [Client(self.binding, api, direction, name) for api in self.apis]
        for client in clients:
            client.open_virtual(name)
        return clients


def _match_name(ports: list[Port], text: str) -> list[Port]:
    """Return the first port whose case-folded name is `text`, or else all those whose names contain it."""
    for port in ports:
        if port.name.casefold() == text:
            return [port]
    return [port for port in ports if text in port.name.casefold()]


def _match_any_client_number(ports: list[Port], text: str) -> list[Port]:
    """Return the ports that match a text such as "synth 24:0" in everything but the ALSA client number."""
    match = re.fullmatch(r"(.+ )\d+(:\d+)", text)
    if not match:
        return []
    name, port_number = match.groups()
    return [port for port in ports if name in port.name.casefold() and port.name.endswith(port_number)]


def _close_broken(opened: dict[Port, SharedInput] | dict[Port, SharedOutput]) -> None:
    broken_ports = [port for port, shared in opened.items() if shared.is_broken]
    for port in broken_ports:
        opened.pop(port).close()  # Whoever else has a handle to it will reopen it too.


def _read_ports(scanner: Client, known: list[Port]) -> list[Port]:
    api = scanner.api
    names = scanner.get_port_names()
    if api == "Windows":  # It ends each name with its index in the list, which changes as other devices come and go.
        names = [re.sub(r" \d+$", "", name) for name in names]
    known_by_name = {port.name: port for port in known}
    ports = []
    for index, name in enumerate(names):
        port = Port(api, name, nth=names[:index].count(name), name_count=names.count(name))
        if api == "ALSA":
            # A device's files go a moment before its ports do. They keep what they had, so that they do not look new.
            before = known_by_name.get(name, port)
            port = port._replace(
                plug_id=alsa.get_plug_id(name) or before.plug_id, socket=alsa.get_socket(name) or before.socket
            )
        ports.append(port)
    return ports


def _format_names(ports: list[Port]) -> str:
    return ", ".join(repr(port.name) for port in ports)
