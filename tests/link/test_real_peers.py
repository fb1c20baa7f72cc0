import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.support.fence import FENCE, can_fence
from tests.support.helpers import ROOT, require


@pytest.mark.parametrize("name", ["aalink", "LinkHut"])
def test_ableton_s_test_plan_against_a_peer(name):
    if not can_fence():
        pytest.skip("no network namespace can be made, and Link must not multicast outside one")
    require(name == "aalink" or (shutil.which("LinkHut") and shutil.which("jackd")), "ableton-link-utils and jackd")
    command = [*FENCE, sys.executable, "-m", "tests.support.link_peers", name, "9"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    in_each_case = np.median(np.reshape(json.loads(done.stdout), (-1, 9)), axis=1)
    assert abs(in_each_case).max() < 0.05  # the same place in the bar. How near it is, a benchmark says
