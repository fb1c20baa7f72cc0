"""A private PulseAudio server whose one output is a null sink, for real capture with no sound card."""

import os
import subprocess
import tempfile
from contextlib import contextmanager

from .helpers import wait_until
from .jack import QUIET, running

SINK_MODULE = "module-null-sink sink_name=test rate=48000 norewinds=1"


@contextmanager
def server():
    """Run the server, and yield an environment in which a program finds it and no other."""
    with tempfile.TemporaryDirectory() as home:
        env = os.environ | {
            "HOME": home,
            "XDG_RUNTIME_DIR": home,
            "XDG_CONFIG_HOME": home,
            "PULSE_SERVER": f"unix:{home}/sock",
            "PULSE_SOURCE": "test.monitor",
            "JACK_DEFAULT_SERVER": "none",
        }
        options = ["-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no"]
        socket_module = f"module-native-protocol-unix socket={home}/sock auth-anonymous=1"
        with running("pulseaudio", *options, "-L", socket_module, "-L", SINK_MODULE, env=env, **QUIET):
            wait_until(lambda: subprocess.run(["pactl", "info"], env=env, **QUIET).returncode == 0)
            yield env
