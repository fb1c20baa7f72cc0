"""Real capture with no sound card: a PulseAudio server of our own, whose one output is a null sink."""

import os
import subprocess
import tempfile
from contextlib import contextmanager

from .helpers import wait_until
from .jack import QUIET, running

SINK = "module-null-sink", "sink_name=test", "rate=48000", "norewinds=1"


@contextmanager
def server():
    """Yields the environment in which a program finds it, and no other."""
    with tempfile.TemporaryDirectory() as home:
        names = {"HOME": home, "XDG_RUNTIME_DIR": home, "XDG_CONFIG_HOME": home, "PULSE_SERVER": f"unix:{home}/sock"}
        env = os.environ | names | {"PULSE_SOURCE": "test.monitor", "JACK_DEFAULT_SERVER": "none"}
        options = "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no"
        modules = "-L", f"module-native-protocol-unix socket={home}/sock auth-anonymous=1", "-L", " ".join(SINK)
        with running("pulseaudio", *options, *modules, env=env, **QUIET):
            wait_until(lambda: not subprocess.run(["pactl", "info"], env=env, **QUIET).returncode)
            yield env
