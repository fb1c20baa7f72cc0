"""Facts about ALSA's ports that Linux offers and RtMidi does not."""

import os
import re
from pathlib import Path

SEQUENCER = Path("/dev/snd/seq")
CLIENTS_FILE = Path("/proc/asound/seq/clients")
# The sequencer gives each sound card a block of client numbers. Programs get the numbers after those.
FIRST_CARD_CLIENT = 16
CLIENTS_PER_CARD = 4
FIRST_PROGRAM_CLIENT = 128
# The seconds after which a dead device's client is safe to release. The kernel waits 10 for the device to take what it
# was sent, and blocks whoever closes it meanwhile.
DRAIN_TIMEOUT = 12


def get_plug_id(port_name: str) -> int | None:
    """Return a number that changes each time a port's device is plugged in, even if its name stays the same."""
    card = _get_card(port_name)
    if card is None:
        return None
    try:
        return os.stat(f"/dev/snd/midiC{card}D0").st_ino
    except OSError:
        return None


def get_socket(port_name: str) -> str:
    """Return the address of the USB socket that a port's device is in, such as "1-2.4", or "" if that is unknown."""
    card = _get_card(port_name)
    if card is None:
        return ""
    try:
        interface = os.readlink(f"/sys/class/sound/card{card}/device")
    except OSError:
        return ""
    return Path(interface).name.partition(":")[0]


def _get_card(port_name: str) -> int | None:
    """Return the number of a port's sound card, or None if the port belongs to a program."""
    address = re.search(r" (\d+):\d+$", port_name)
    if not address or not FIRST_CARD_CLIENT <= int(address[1]) < FIRST_PROGRAM_CLIENT:
        return None
    return (int(address[1]) - FIRST_CARD_CLIENT) // CLIENTS_PER_CARD


def get_subscribers(client_name: str) -> set[str]:
    """Return the addresses of the ports that are subscribed to a client's ports."""
    try:
        sections = CLIENTS_FILE.read_text(errors="replace").split("\nClient ")
    except OSError:
        return set()
    addresses: set[str] = set()
    for section in sections:
        heading = section.partition("\n")[0]
        if f': "{client_name}"' in heading:
            for line in re.findall(r"Connecting To: (.*)", section):
                addresses.update(re.findall(r"\d+:\d+", line))
    return addresses


def get_advice() -> str:
    """Return what the user should do when the sequencer cannot be opened."""
    if SEQUENCER.exists() and not os.access(SEQUENCER, os.R_OK | os.W_OK):
        return f"you may not open {SEQUENCER}: join its group with 'sudo usermod -aG audio $USER', and log in again"
    return "load its sequencer with 'sudo modprobe snd-seq'; a container has none unless it is given /dev/snd"
