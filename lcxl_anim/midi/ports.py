"""Listing, choosing and opening ports on every API that works."""

import re
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from . import binding
from .stream import Splitter, Stamper

Direction = Literal["input", "output"]
Stamped = tuple[bytes, float]
CLIENT = "lcxl-anim"
VIRTUAL_PORT = "virtual"  # in place of a name: make a port
QUEUE = 8192  # RtMidi drops the newest messages when its queue is full


class Port(NamedTuple):
    """A port, in terms that stay the same while other devices come and go."""

    api: str
    name: str
    nth: int = 0  # among the ports of this name
    twins: int = 1  # how many those are: when one goes, there is no telling which, so all count as new


Claim = tuple[Direction, Port]  # a port that a show holds open


class Input:
    """One reader of an open port. Several can share it, as Windows lets a port be opened only once."""

    def __init__(self, source: "_Source") -> None:
        self._source, self._unread = source, deque[Stamped](maxlen=QUEUE)
        source.readers.append(self._unread)

    def read(self) -> list[Stamped]:
        """Every whole message since the last call, with the time of its arrival."""
        with self._source.lock:
            self._source.poll()
            messages = list(self._unread)
            self._unread.clear()
        return messages

    def close(self) -> None:
        with self._source.lock:
            readers = self._source.readers
            readers[:] = [reader for reader in readers if reader is not self._unread]
            if not readers and self._source.client:
                _release(self._source.client)
                self._source.client = None


class _Source:
    """Polled, and never given a callback: closing an input that has one can hang or crash."""

    def __init__(self, client: Any, now: Callable[[], float]) -> None:
        client.ignore_types(False, False, False)  # an ignored message would take its share of the time with it
        self.client, self.lock = client, threading.RLock()
        self.readers: list[deque[Stamped]] = []
        self._now, self._splitter, self._stamper = now, Splitter(), Stamper()

    def poll(self) -> None:
        pieces: list[tuple[list[int], float]] = []
        while self.client and len(pieces) < QUEUE and (piece := self.client.get_message()):
            pieces.append(piece)
        if pieces:
            times = self._stamper.stamp([gap for _, gap in pieces], self._now())
            for (data, _), seconds in zip(pieces, times, strict=True):
                for message in self._splitter.feed(bytes(data)):
                    for reader in self.readers:
                        reader.append((message, seconds))


class Output:
    def __init__(self, client: Any) -> None:
        self._client, self._lock = client, threading.RLock()
        self.broken = False

    def send(self, messages: list[bytes]) -> None:
        """A failure only sets `broken`: an unplugged device must not stop the show."""
        with self._lock:
            try:
                for message in messages if self._client else ():
                    self._client.send_message(message)
            except Exception:  # each binding and API has its own
                self.broken = True

    def close(self) -> None:
        with self._lock:
            if self._client:
                _release(self._client)
            self._client = None


class Ports:
    """The machine's ports. Having none is a normal state."""

    def __init__(self, now: Callable[[], float]) -> None:
        self.binding = binding.load()
        self.failures: dict[str, str] = {}  # why each other API does not work
        self._now = now
        self._apis = binding.apis(self.binding) if self.binding else {}
        self._scanners: dict[tuple[str, Direction], Any] = {}  # reused, as ALSA runs out of clients
        self._sources: dict[Port, _Source] = {}
        for api in list(self._apis):
            try:
                with binding.quietly():
                    for direction in ("input", "output"):
                        self._scanners[api, direction] = self._client(api, direction, f"{CLIENT} scan")
                        self._scanners[api, direction].get_ports()
            except Exception as error:
                self.failures[api] = str(error)
                del self._apis[api]

    @property
    def apis(self) -> list[str]:
        return list(self._apis)

    def scan(self, direction: Direction) -> list[Port]:
        found = []
        for api in self._apis:
            with suppress(Exception):  # a port can vanish while it is being listed
                found += _ports(api, self._scanners[api, direction])
        return [port for port in found if not port.name.startswith(f"{CLIENT} wire")]

    def find(self, direction: Direction, text: str, again: bool = False) -> Port:
        """The one port whose name is `text`, or else holds it. Looking `again` allows for a new ALSA client number."""
        ports, wanted = self.scan(direction), text.casefold()
        matches = [port for port in ports if port.name.casefold() == wanted][:1]
        matches = matches or [port for port in ports if wanted in port.name.casefold()]
        if again and not matches and (stem := re.fullmatch(r"(.+ )\d+(:\d+)", wanted)):
            matches = [port for port in ports if stem[1] in port.name.casefold() and port.name.endswith(stem[2])]
        if len(matches) > 1:
            raise ValueError(f"{text!r} matches several MIDI {direction}s: {_names(matches)}")
        if not matches:
            others = f"the {direction}s are {_names(ports)}" if ports else "there are none"
            raise ValueError(f"no MIDI {direction} matches {text!r}; {others}")
        return matches[0]

    def open_input(self, port: Port) -> Input:
        self._sources = {known: source for known, source in self._sources.items() if source.client}
        if port not in self._sources:
            self._sources[port] = _Source(self._open(port, "input"), self._now)
        return Input(self._sources[port])

    def open_output(self, port: Port) -> Output:
        return Output(self._open(port, "output"))

    def virtual_inputs(self) -> list[Input]:
        return [Input(_Source(client, self._now)) for client in self._virtual("input", CLIENT)]

    def virtual_outputs(self) -> list[Output]:
        return [Output(client) for client in self._virtual("output", f"{CLIENT} clock")]

    def close(self) -> None:
        self._apis = {}
        while self._scanners:
            _release(self._scanners.popitem()[1])

    def _client(self, api: str, direction: Direction, name: str) -> Any:
        if direction == "input":
            return self.binding.MidiIn(self._apis[api], name, QUEUE)
        return self.binding.MidiOut(self._apis[api], name)

    def _open(self, port: Port, direction: Direction) -> Any:
        client = None
        try:
            with binding.quietly():
                client = self._client(port.api, direction, f"{CLIENT} wire")
                client.open_port(_ports(port.api, client).index(port), direction)
        except Exception as error:
            if client:
                _release(client)
            raise ConnectionError(
                f"cannot open the MIDI {direction} {port.name!r}. Another program may hold it: "
                f"close the DAW or Novation Components, or turn the port off there ({error})"
            ) from None
        return client

    def check_virtual(self) -> None:
        if "Windows" in self._apis:
            raise ValueError("Windows has no virtual MIDI ports; make one with loopMIDI, and give its name")
        if not self._apis:
            raise ValueError("cannot make a virtual MIDI port, as no MIDI system works here; run 'lcxl-anim doctor'")

    def _virtual(self, direction: Direction, name: str) -> list[Any]:
        self.check_virtual()
        with binding.quietly():
            clients = [self._client(api, direction, name) for api in self._apis]
            for client in clients:
                client.open_virtual_port(name)
        return clients


def _ports(api: str, client: Any) -> list[Port]:
    # Windows ends each name with its place in the list, which changes when another device comes or goes.
    names = [re.sub(r" \d+$", "", name) if api == "Windows" else name for name in client.get_ports()]
    return [Port(api, name, names[:place].count(name), names.count(name)) for place, name in enumerate(names)]


def _names(ports: list[Port]) -> str:
    return ", ".join(repr(port.name) for port in ports)


def _release(client: Any) -> None:
    with binding.quietly():
        with suppress(Exception):  # the device may be gone
            client.close_port()
        client.delete()
