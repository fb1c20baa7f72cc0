"""A UDP socket on 127.0.0.1 that stands in for a strip's receiver."""

import socket
from contextlib import suppress


class Receiver:
    """Collects the packets that are sent to it. `log` has each with the virtual time at which it was read."""

    def __init__(self, world=None, port=0):
        self._world = world
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 21)
        self._socket.bind(("127.0.0.1", port))
        self._socket.setblocking(False)
        self.port = self._socket.getsockname()[1]
        self.log = []

    def make_id(self, protocol, rest, host="127.0.0.1"):
        return f"{protocol}://{host}:{self.port}/{rest}"

    def read(self):
        """Return the packets that have come since the last call."""
        packets = []
        with suppress(BlockingIOError):
            while True:
                packets.append(self._socket.recv(2048))
        self.log += [(self._world and self._world.time, packet) for packet in packets]
        return packets

    def run(self, seconds, step=0.002):
        """Let virtual time pass, and return the packets that came."""
        count = len(self.log)
        for _ in range(round(seconds / step)):
            self._world.run(step)
            self.read()
        return [packet for _, packet in self.log[count:]]

    def close(self):
        self._socket.close()
