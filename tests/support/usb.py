"""The stand-in USB devices of the ALSA guest. They are implemented in .ci/alsa-guest/standin.c."""

import os
import subprocess
import tempfile
from pathlib import Path

from lcxl_anim.devices.catalog import MODELS, get_family

from .helpers import wait_until

TOOLS = os.environ.get("LCXL_ANIM_GUEST_TOOLS")
PRODUCTS = {"lcxl3": "LCXL3 1", "launchpad-x": "Launchpad X", "synth": "Some Synth"}


class UsbDevice:
    """A stand-in device in a process of its own. Its log is replayed into an emulator, to find out what it shows."""

    def __init__(self, id):
        self.product = PRODUCTS[id]
        self._model = MODELS.get(id)
        self._log_path = Path(tempfile.mkdtemp(), "log")
        self._log_path.touch()
        self.process = subprocess.Popen([f"{TOOLS}/standin", id, self._log_path], stdin=subprocess.PIPE, text=True)
        self.reset()
        wait_until(self.is_listed, 60)

    def send_commands(self, *lines):
        """Give the stand-in commands, such as "unplug". The top of standin.c lists them."""
        print(*lines, sep="\n", file=self.process.stdin, flush=True)

    def is_listed(self):
        return f'"{self.product} ' in Path("/proc/asound/seq/clients").read_text()

    def reset(self):
        """Start again from dark, as a device does when it is plugged in."""
        self._log_offset = self._log_path.stat().st_size
        self._received = []
        self.truncated = []  # The messages that were cut short.
        self._emulator = get_family(self._model).emulator(self._model) if self._model else None
        self._fed_count = 0  # The number of messages given to the emulator. It also serves as the emulator's time.

    def received(self):
        """Return the whole messages that have arrived since the last reset."""
        with self._log_path.open("rb") as log:
            log.seek(self._log_offset)
            whole_lines, newline, _ = log.read().rpartition(b"\n")
        self._log_offset += len(whole_lines + newline)
        for line in whole_lines.decode().splitlines():
            message = bytes.fromhex(line.removesuffix("CUT"))
            if line.endswith("CUT"):
                self.truncated.append(message)
            else:
                self._received.append(message)
        return self._received

    @property
    def emulator(self):
        for message in self.received()[self._fed_count :]:
            self._fed_count += 1
            self._emulator.feed([message], self._fed_count)
        self._emulator.advance(self._fed_count)
        return self._emulator

    def make_replug_command(self):
        """Return a shell command that makes the kernel unbind and rebind the device, with no new USB enumeration."""
        products = Path("/sys/bus/usb/devices").glob("*/product")
        address = next(path.parent.name for path in products if path.read_text().strip() == self.product)
        return f"echo {address} >/sys/bus/usb/drivers/usb/unbind; echo {address} >/sys/bus/usb/drivers/usb/bind"

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.communicate(timeout=20)
        wait_until(lambda: not self.is_listed(), 60)
