"""Sending a strip's packets over UDP. Nothing here ever makes the frame thread wait for the network."""

import errno
import ipaddress
import math
import socket
import threading
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress

from ..devices.strip.driver import EmulatorOnly
from ..devices.strip.model import PROTOCOLS, StripModel, check_unicast
from ..runtime.notices import Notices
from ..runtime.timing import Timer
from .connection import Connection

RETRY_INTERVAL = 2  # The seconds between look-ups of a name, while its strip cannot be reached.
LOOK_UP_INTERVAL = 30  # The seconds between look-ups otherwise, because a receiver that restarts may get a new address.
QUIET_TIME = 4  # A strip is back when its packets have caused no error for this many seconds.
SEND_BUFFER_SIZE = 1 << 18  # This holds several of the largest frames.


class UdpLink:
    """The way to one strip. To its `Connection`, it is both the input and the output of some hardware."""

    seconds_per_byte = 0.0  # A send never blocks.
    is_broken = False  # It opens a new socket by itself when it needs one.

    def __init__(self, model: StripModel, timer: Timer) -> None:
        self.input = self.output = self
        self.error = ""  # Why the strip cannot be reached, if it cannot.
        self._model = model
        self._timer = timer
        self._socket: socket.socket | None = None
        self._address = ""
        self._failed_at = -math.inf
        self._look_up: Future[str] | None = None
        self._looked_up_at = -math.inf
        self._is_closed = False

    @property
    def is_reachable(self) -> bool:
        return self._socket is not None and not self.error

    def send(self, messages: list[bytes]) -> None:
        sock = self._socket
        if sock is None:
            return
        for packet in messages:
            if type(packet) is not EmulatorOnly:
                try:
                    sock.send(packet)
                except BlockingIOError:
                    return  # The network is too slow for this frame, and the next one will be whole.
                except OSError as error:
                    self._fail(error)
                    with suppress(OSError):  # A refusal is about an earlier packet, and this one was not sent.
                        sock.send(packet)

    def has_unread(self) -> bool:
        return False

    def read(self) -> list[tuple[bytes, float]]:
        return []

    def mark_broken(self) -> None:
        pass  # A socket is safe to close in any state.

    def close(self) -> None:
        self._is_closed = True
        self._set_socket(None)

    def maintain(self) -> None:
        """Look the host up when that is due, and open a socket to the address that is found."""
        now = self._timer.now()
        interval = LOOK_UP_INTERVAL if self.is_reachable else RETRY_INTERVAL
        if self._look_up is None and now >= self._looked_up_at + interval:
            self._look_up = _start_look_up(self._model.host)
        if self._look_up and self._look_up.done() and not self._is_closed:
            self._use_address(self._look_up)
            self._look_up = None
            self._looked_up_at = now
        if self._socket and now > self._failed_at + QUIET_TIME:
            self.error = ""

    def _use_address(self, look_up: Future[str]) -> None:
        try:
            address = look_up.result()
            check_unicast(address)
            if address != self._address or not self.is_reachable:  # This machine's own address may have changed too.
                self._set_socket(_open_socket(self._model, address))
                self._address = address
        except (OSError, ValueError) as error:
            if not self.is_reachable:  # An address that works is kept, as look-ups of .local names often fail.
                self._fail(error)

    def _set_socket(self, sock: socket.socket | None) -> None:
        old = self._socket
        self._socket = sock
        if old:
            old.close()

    def _fail(self, error: Exception) -> None:
        if getattr(error, "errno", None) != errno.EBADF:  # That means only that the socket has just been replaced.
            self.error = _explain(error, self._model)
            self._failed_at = self._timer.now()


class NetworkConnector:
    """Links a show's strips to the network, and tells the user when one cannot be reached and when it is back."""

    def __init__(self, connections: Sequence[Connection], timer: Timer, notices: Notices) -> None:
        self._notices = notices
        self._links: dict[Connection, UdpLink] = {}
        self._unreachable: set[Connection] = set()
        for connection in connections:
            if isinstance(connection.model, StripModel):
                connection.driver.join([each.driver for each in self._links])
                self._links[connection] = UdpLink(connection.model, timer)
                connection.attach(self._links[connection])
        self.reconnect()

    def reconnect(self) -> None:
        for connection, link in self._links.items():
            link.maintain()
            name = connection.model.name
            if link.error and connection not in self._unreachable:
                self._unreachable.add(connection)
                self._notices.say(f"The {name} cannot be reached: {link.error}. The show runs on, and keeps trying.")
            elif link.is_reachable and connection in self._unreachable:
                self._unreachable.remove(connection)
                self._notices.say(f"The {name} can be reached now.")


def _start_look_up(host: str) -> Future[str]:
    """Find a host's IP address. A name may take many seconds, so it gets a thread that nothing ever waits for."""
    future: Future[str] = Future()

    def look_up() -> None:
        try:
            future.set_result(socket.gethostbyname(host))
        except (OSError, ValueError) as error:
            future.set_exception(error)

    try:
        future.set_result(str(ipaddress.IPv4Address(host)))
    except ValueError:
        threading.Thread(target=look_up, name="lcxl-anim look-up", daemon=True).start()
    return future


def _open_socket(model: StripModel, address: str) -> socket.socket:
    """Return a socket that is connected, because only such a socket reports that its packets are refused."""
    source = None
    if model.protocol == "artnet" and model.port == PROTOCOLS["artnet"].port:
        # Some nodes take Art-Net only from its own port. A receiver on this machine needs that port for itself.
        with _connect(address, model.port) as probe:
            own_address = probe.getsockname()[0]
        if own_address != address:
            source = own_address, model.port
    return _connect(address, model.port, source)


def _connect(address: str, port: int, source: tuple[str, int] | None = None) -> socket.socket:
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sock.setblocking(False)
        with suppress(OSError):  # Both of these only help, and another program may have the source port.
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_SIZE)
            if source:
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                sock.bind(source)
        sock.connect((address, port))
    except OSError:
        sock.close()
        raise
    return sock


def _explain(error: Exception, model: StripModel) -> str:
    if isinstance(error, socket.gaierror | socket.herror):
        return "its name is not found"
    if isinstance(error, ConnectionError):
        return f"nothing there takes {PROTOCOLS[model.protocol].name} on port {model.port}"
    if isinstance(error, PermissionError):
        return "that is a broadcast address, or a firewall forbids it"
    if isinstance(error, OSError) and error.errno == errno.EHOSTUNREACH:
        return "there is no route to it (on a Mac, allow your terminal to use the Local Network)"
    return str(getattr(error, "strerror", None) or error)
