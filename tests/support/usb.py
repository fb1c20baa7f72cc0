"""The stand-in USB devices of the ALSA guest: see .ci/alsa-guest/standin.c."""

import os
import subprocess
import tempfile
from pathlib import Path

from lcxl_anim.devices.catalog import MODELS, get_family

from .helpers import wait_until

TOOLS = os.environ.get("LCXL_ANIM_GUEST_TOOLS")
PRODUCTS = {"lcxl3": "LCXL3 1", "launchpad-x": "Launchpad X", "synth": "Some Synth"}


class UsbDevice:
    """What it has heard is played to an emulator, to see what it shows."""

    def __init__(self, id):
        self.product, self._model = PRODUCTS[id], MODELS.get(id)
        self._path, self._read = Path(tempfile.mkdtemp(), "log"), 0
        self._path.touch()
        self.process = subprocess.Popen([f"{TOOLS}/standin", id, self._path], stdin=subprocess.PIPE, text=True)
        self.reset()
        wait_until(self.is_listed, 60)

    def send_commands(self, *lines):
        print(*lines, sep="\n", file=self.process.stdin, flush=True)

    def is_listed(self):
        return f'"{self.product} ' in Path("/proc/asound/seq/clients").read_text()

    def reset(self):
        """Start again from dark, as a device does when it is plugged in."""
        self._read, self._received, self.cut = self._path.stat().st_size, [], []
        self._emulator, self._time = self._model and get_family(self._model).emulator(self._model), 0

    def received(self):
        with self._path.open("rb") as log:
            log.seek(self._read)
            lines = log.read().rpartition(b"\n")
        self._read += len(lines[0] + lines[1])
        for line in lines[0].decode().splitlines():
            message = bytes.fromhex(line.removesuffix("CUT"))
            (self.cut if line.endswith("CUT") else self._received).append(message)
        return self._received

    @property
    def emulator(self):
        received = self.received()
        for message in received[self._time :]:
            self._time += 1
            self._emulator.feed([message], self._time)
        self._emulator.advance(self._time)
        return self._emulator

    def make_replug_command(self):
        """A line of shell for the kernel's own unplug and replug, which needs no new enumeration."""
        products = Path("/sys/bus/usb/devices").glob("*/product")
        address = next(path.parent.name for path in products if path.read_text().strip() == self.product)
        return f"echo {address} >/sys/bus/usb/drivers/usb/unbind; echo {address} >/sys/bus/usb/drivers/usb/bind"

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.communicate(timeout=20)
        wait_until(lambda: not self.is_listed(), 60)
