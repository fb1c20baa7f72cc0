"""Trials of a show against third-party receivers. They announce themselves, so they must not see a real network.

Run it only in a network namespace that has nothing but loopback: python -m tests.support.lighting_receivers sacn|ola
"""

import json
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from lcxl_anim import Show

from . import jack
from .fence import check_network_is_isolated
from .helpers import wait_until

OTHER_OLA_PLUGINS = (
    "dummy e131 espnet ftdidmx gpio karate kinet milinst opendmx openpixelcontrol osc pathport renard sandnet shownet "
    "spi stageprofi uartdmx usbdmx usbserial"
)


def try_sacn():
    """Return what the sacn package's receiver reports, in order."""
    import sacn

    reports = []
    receiver = sacn.sACNreceiver("127.0.0.1")
    receiver.register_listener("universe", lambda packet: reports.append(packet.dmxData[:4]), universe=2)
    receiver.register_listener("availability", lambda universe, changed: universe == 2 and reports.append(changed))
    receiver.start()
    try:
        with Show("sacn://127.0.0.1/171,gamma=1") as show:
            show.play(lambda f: (1, 0.5, 0))
            wait_until(lambda: (255, 128, 0, 0) in reports)
            show.wait(2.7)  # With no repeats of the still picture, the receiver would give up in this time.
            reports.append("closing")
        wait_until(lambda: "timeout" in reports, 1.5)
    finally:
        receiver.stop()
    return reports


def try_ola():
    """Return the frames that OLA records from Art-Net."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "ola-artnet.conf").write_text("enabled = true\nip = 127.0.0.1\nuse_loopback = true\n")
        for plugin in OTHER_OLA_PLUGINS.split():
            (folder / f"ola-{plugin}.conf").write_text("enabled = false\n")
        recording = folder / "recording"
        # OLA refuses to run as root, so it gets a user namespace in which it is someone else.
        daemon = ["unshare", "--map-user=1000", "olad", "-c", folder, "--no-http", "--no-register-with-dns-sd"]
        with jack.running(*daemon, **jack.QUIET):
            patch = ["ola_patch", "-d", "1", "-p", "0", "-i", "-u", "1"]
            wait_until(lambda: b"ArtNet" in subprocess.run(["ola_dev_info"], capture_output=True).stdout)
            subprocess.run(patch, check=True)
            with jack.running("ola_recorder", "-r", recording, "-u", 1, **jack.QUIET) as recorder:
                with Show("artnet://127.0.0.1/1,order=frgb00,address=3,gamma=1") as show:
                    show.play(lambda f: (1, 0.5, 0))
                    wait_until(lambda: recording.exists() and "128" in recording.read_text())
                wait_until(lambda: "0,0,0,0,0,0,0,0" in recording.read_text().rpartition("128")[2])
                recorder.send_signal(signal.SIGINT)
        return [line for line in recording.read_text().splitlines() if line.startswith("1 ")]


if __name__ == "__main__":
    check_network_is_isolated()
    print(json.dumps({"sacn": try_sacn, "ola": try_ola}[sys.argv[1]]()))
