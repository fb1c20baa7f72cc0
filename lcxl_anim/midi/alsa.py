"""What Linux tells about ALSA's ports, and RtMidi does not."""

import os
import re
from pathlib import Path

SEQUENCER, CLIENTS_FILE = Path("/dev/snd/seq"), Path("/proc/asound/seq/clients")
FIRST_CARD_CLIENT, CLIENTS_PER_CARD, FIRST_PROGRAM_CLIENT = 16, 4, 128
DRAIN_TIMEOUT = (
    12  # seconds. The kernel waits 10 for a dead device to take what it was sent, and holds up whoever closes it
)


def get_plug_id(port_name: str) -> int | None:
    """A number that changes each time that a port's device is plugged in, even if its name stays the same."""
    match = re.search(r" (\d+):\d+$", port_name)
    if not match or not FIRST_CARD_CLIENT <= int(match[1]) < FIRST_PROGRAM_CLIENT:
        return None
    try:
        return os.stat(f"/dev/snd/midiC{(int(match[1]) - FIRST_CARD_CLIENT) // CLIENTS_PER_CARD}D0").st_ino
    except OSError:
        return None


def get_subscribers(client_name: str) -> set[str]:
    """The addresses of the ports that are subscribed to a client's."""
    try:
        clients = CLIENTS_FILE.read_text(errors="replace").split("\nClient ")
    except OSError:
        return set()
    own = "\n".join(text for text in clients if f': "{client_name}"' in text.partition("\n")[0])
    return {address for line in re.findall(r"Connecting To: (.*)", own) for address in re.findall(r"\d+:\d+", line)}


def advice() -> str:
    """What to do when the sequencer cannot be opened."""
    if SEQUENCER.exists() and not os.access(SEQUENCER, os.R_OK | os.W_OK):
        return f"you may not open {SEQUENCER}: join its group with 'sudo usermod -aG audio $USER', and log in again"
    return "load its sequencer with 'sudo modprobe snd-seq'; a container has none unless it is given /dev/snd"
