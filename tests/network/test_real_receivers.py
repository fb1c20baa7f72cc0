"""Strips against third-party receivers, in a network namespace that has nothing but loopback."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support.fence import LOOPBACK_ONLY, can_isolate_network
from tests.support.helpers import ROOT, require


def run_trial(name):
    if not can_isolate_network():
        pytest.skip("no network namespace can be made, and these receivers must not run outside one")
    require(name != "ola" or shutil.which("olad"), "ola")
    command = [*LOOPBACK_ONLY, sys.executable, "-m", "tests.support.lighting_receivers", name]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_sacn_package_gets_the_picture_keeps_it_and_sees_the_stream_end():
    reports = run_trial("sacn")
    assert reports[0] == "available" and [255, 128, 0, 0] in reports
    assert reports[reports.index("closing") : reports.index("timeout")] == ["closing", [0, 0, 0, 0]]


def test_ola_records_a_lamp_and_its_black_at_the_end():
    frames = run_trial("ola")
    assert "1 0,0,255,255,128,0,0,0" in frames and frames[-1] == "1 0,0,0,0,0,0,0,0"
