"""Ableton Link against real peers, in a network namespace that has nothing but loopback."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.support.fence import LOOPBACK_ONLY, can_isolate_network
from tests.support.helpers import ROOT, require

READINGS_PER_CASE = 9


@pytest.mark.parametrize("name", ["aalink", "LinkHut"])
def test_a_show_passes_abletons_test_plan_against_a_real_peer(name):
    if not can_isolate_network():
        pytest.skip("no network namespace can be made, and Link must not multicast outside one")
    require(name == "aalink" or (shutil.which("LinkHut") and shutil.which("jackd")), "ableton-link-utils and jackd")
    command = [*LOOPBACK_ONLY, sys.executable, "-m", "tests.support.link_peers", name, str(READINGS_PER_CASE)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    gaps_by_case = np.reshape(json.loads(done.stdout), (-1, READINGS_PER_CASE))
    # This only checks that the two are in phase. benchmarks/link.py measures how closely.
    assert abs(np.median(gaps_by_case, axis=1)).max() < 0.05
