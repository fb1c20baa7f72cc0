"""An enabled Link session multicasts. So it is enabled only in a network namespace that has nothing but loopback."""

import shutil
import socket
import subprocess

FENCE = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "fence"]


def can_fence():
    return bool(shutil.which("unshare")) and not subprocess.run([*FENCE, "true"], capture_output=True).returncode


def check_fence():
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        raise SystemExit("not in a network namespace that has nothing but loopback")
