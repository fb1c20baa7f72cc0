"""FluidSynth, played over JACK, with its audio recorded and checked."""

import shutil
import subprocess
import sys
import wave
from pathlib import Path

import numpy as np

from lcxl_anim.midi.binding import get_apis, load
from tests.support import jack
from tests.support.helpers import require, wait_until

SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
SHOW = """
import lcxl_anim, lcxl_anim.midi.binding
lcxl_anim.midi.binding.API_NAMES = {3: "JACK"}
claves = lcxl_anim.steps("x.xo ..x.", swing=1 / 3)
with lcxl_anim.Show(["lcxl3", "launchpad"], virtual=True, fps=7, midi_out="fluid") as show:
    show.transport.stop()
    show.play(lambda f: f.note(75, channel=10, when=claves) if f.beat < 6 else f.note(60, beats=99, when=99 / 16))
    show.transport.start()
    while show.beat < 7:
        show.wait(0.05)
"""
HIT_BEATS = [lap + beat for lap in (0, 2, 4) for beat in (0, 0.5, 5 / 6, 1.5)]


def record_loudness(file):
    """Play the show, record FluidSynth's output, and return its peak level in each millisecond."""
    with jack.running("jack_rec", "-f", file, "-d", 8, "-B", 1 << 20, "fluidsynth-midi:left", **jack.QUIET) as recorder:
        subprocess.run([sys.executable, "-c", SHOW], check=True, timeout=60)
        recorder.wait(60)
    with wave.open(str(file)) as recording:
        samples = np.frombuffer(recording.readframes(384_000), "<i2").astype(float)
    return abs(samples).reshape(-1, 48).max(axis=1)


def find_onsets(loudness):
    """Return the milliseconds at which the level jumps well above that of the 60 before."""
    recent_peak = np.lib.stride_tricks.sliding_window_view(np.pad(loudness, (60, 0)), 60).max(axis=1)[:-1]
    jumps = np.flatnonzero(loudness > 2 * recent_peak + loudness.max() / 30)
    return jumps[np.diff(jumps, prepend=-1000) > 60]


def matches_score(loudness):
    onsets = find_onsets(loudness)
    if len(onsets) != len(HIT_BEATS) + 1:  # The last is the held note.
        return False
    is_on_time = np.allclose((onsets[:-1] - onsets[0]) / 500, HIT_BEATS, atol=0.04)
    strong, soft = (loudness[onset : onset + 50].max() for onset in onsets[1:3])
    held_note = loudness[onsets[-1] :]
    is_held_then_released = held_note[200:].max() > 50 > held_note[1500:].max()
    return is_on_time and soft < strong / 2 and is_held_then_released


def test_the_hits_are_in_fluidsynths_audio_and_the_held_note_ends_with_the_show(tmp_path):
    tools = (*jack.TOOLS, "fluidsynth", "jack_rec")
    require(
        all(map(shutil.which, tools)) and SOUNDFONT.exists() and "JACK" in get_apis(load()),
        "FluidSynth and its TimGM6mb",
    )
    command = "fluidsynth", "-a", "jack", "-m", "jack", "-r", 48000, "-R", 0, "-C", 0, "-g", 1, SOUNDFONT
    with jack.server(period=512), jack.running(*command, stdin=subprocess.PIPE, **jack.QUIET):
        wait_until(lambda: b"fluidsynth-midi:left" in subprocess.run(["jack_lsp"], capture_output=True).stdout)
        # A server without real-time priority can stall, which takes time out of the recording.
        assert any(matches_score(record_loudness(tmp_path / "synth.wav")) for _ in range(4))
