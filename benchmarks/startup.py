"""The time from starting the program to its first light. Run, on Linux with JACK: python -m benchmarks.startup [ROUNDS]

The light is timed at a stand-in XL 3. Every case is run once beforehand, so that its modules are compiled and cached.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from lcxl_anim.devices.catalog import MODELS
from tests.support import jack
from tests.support.helpers import wait_until

from .release import RELEASE, ROOT, check_out_release
from .replay import find_light_times

COMMAND = ["-m", "lcxl_anim", "run", "plasma"]
SCRIPT = ["-c", "import lcxl_anim as lcxl; show = lcxl.Show(); show.play(lambda f: lcxl.hsv(f.x)); show.wait()"]


def time_numpy(env):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import numpy"], env=env, check=True)
    return time.perf_counter() - began


def time_first_light(arguments, folder, env):
    with jack.StandIn("lcxl3") as device:
        began = time.perf_counter()
        with jack.running(sys.executable, *arguments, cwd=folder, env=env, **jack.QUIET):
            time.sleep(1)
            wait_until(lambda: device.leds.any())
            log = device.received()
    return find_light_times(MODELS["lcxl3"], log, lambda leds: leds.any())[0] - began


def main(rounds):
    with jack.server(), check_out_release() as release, tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        cases = {
            "import numpy": lambda: time_numpy(env),
            "lcxl-anim run plasma": lambda: time_first_light(COMMAND, ROOT, env),
            f"the same, at {RELEASE}": lambda: time_first_light(COMMAND, release, env),
            "a script": lambda: time_first_light(SCRIPT, ROOT, env),
            f"the script, at {RELEASE}": lambda: time_first_light(SCRIPT, release, env),
        }
        turns = [[case() for case in cases.values()] for _ in range(rounds + 1)][1:]
    medians = [statistics.median(times) for times in zip(*turns, strict=True)]
    print("| Case | ms | Over importing numpy |\n|---|---|---|")
    for name, seconds in zip(cases, medians, strict=True):
        print(f"| {name} | {seconds * 1000:.0f} | {seconds / medians[0]:.1f} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 7)
