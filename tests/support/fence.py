"""A network namespace that has only loopback. Tests enable Ableton Link only inside it, because Link multicasts."""

import shutil
import socket
import subprocess

# Put this before a command to run it in such a namespace.
LOOPBACK_ONLY = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "fence"]


def can_isolate_network():
    """Return whether this machine lets us create the namespace."""
    return (
        bool(shutil.which("unshare")) and not subprocess.run([*LOOPBACK_ONLY, "true"], capture_output=True).returncode
    )


def check_network_is_isolated():
    """Exit unless this process is inside the namespace."""
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        raise SystemExit("not in a network namespace that has nothing but loopback")
