"""Real capture through PulseAudio. Each show runs in a process of its own, which finds only the test's server."""

import json
import shutil
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import pytest

from tests.support import pulse
from tests.support.helpers import COMMAND, ROOT, require
from tests.support.jack import running
from tests.support.sounds import drums, write_audio

BPM = 133
SHOW_SCRIPT = """
import json, sys
from lcxl_anim import Show
from tests.support.helpers import get_shown_leds, wait_until

with Show("launchpad-x", virtual=True, audio=sys.argv[1], sync="audio") as show:
    hits = []
    show.play(lambda f: hits.append(f.audio.onset), name="count")
    show.play(lambda f: f.leds.fill(f.audio.bass))
    wait_until(lambda: get_shown_leds(show).min() > 0.7)
    wait_until(lambda: get_shown_leds(show).max() < 0.3)
    wait_until(lambda: sum(hits) > 10 and abs(show.bpm - float(sys.argv[2])) < 2)
    print(json.dumps([error.text for error in show.errors]))
"""


@pytest.fixture
def env():
    require(shutil.which("pulseaudio") and shutil.which("paplay"), "pulseaudio and pulseaudio-utils")
    with pulse.server() as env:
        yield env


@pytest.fixture
def clip(tmp_path):
    return write_audio(tmp_path / "clip.wav", drums(np.arange(0.2, 40, 60 / BPM), 40))


def check_show_follows(env, audio):
    """Run a show on an input, and check that its lights, onsets and tempo follow the clip."""
    command = [sys.executable, "-c", SHOW_SCRIPT, audio, str(BPM)]
    done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True, timeout=90)
    assert done.returncode == 0 and json.loads(done.stdout) == [], done.stderr


def test_what_the_computer_plays_lights_the_pads_and_sets_the_tempo(env, clip):
    with running("paplay", clip, env=env):
        check_show_follows(env, "system")


def test_one_show_plays_a_file_on_the_output_and_another_records_it_from_an_input(env, clip):
    with running(*COMMAND, "run", "spectrum", "--virtual", "--audio", clip, env=env):
        check_show_follows(env, "pulse")


def test_doctor_lists_the_input_and_explains_its_silence(env):
    done = subprocess.run([*COMMAND, "doctor", "--audio", "pulse"], env=env, capture_output=True, text=True)
    assert done.returncode == 1 and "'pulse'" in done.stdout and "nothing but zeros\n  - It may be muted" in done.stdout


def test_the_show_outlives_the_sound_server():
    require(shutil.which("pulseaudio"), "pulseaudio")
    command = [*COMMAND, "run", "spectrum", "--virtual", "--audio", "system", "--seconds", 8]
    with ExitStack() as server:
        env = server.enter_context(pulse.server())
        with running(*command, env=env, stderr=subprocess.PIPE, text=True) as show:
            # On a busy machine, a notice that the sketch is slow may come before either of these.
            assert any("is silent" in line for line in show.stderr)
            server.close()
            assert any("is lost" in line for line in show.stderr) and show.wait() == 0


@pytest.mark.parametrize("is_file", [False, True], ids=["input", "file"])
def test_a_script_that_ends_with_its_show_open_closes_it_before_portaudio_ends(env, clip, is_file):
    script = """
import sys
from lcxl_anim import Show
from lcxl_anim.audio import sound_cards
show = Show(virtual=True, audio=sys.argv[1])
while not sound_cards._open_streams:
    show.wait(0.05)
show.wait(0.3)
import sounddevice
sounddevice._terminate = lambda: print("closed" if show._engine.is_closed else "open") or sys.exit()
"""
    command = [sys.executable, "-c", script, clip if is_file else "pulse"]
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0 and done.stdout.split()[:1] == ["closed"], done.stderr
