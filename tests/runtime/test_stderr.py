"""Hiding what C libraries print. Standard error belongs to the whole process, so each test has a process of its own."""

import subprocess
import sys
import textwrap

from tests.support.helpers import ROOT


def read_stderr(script):
    command = [sys.executable, "-c", textwrap.dedent(script)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60).stderr


def test_errors_are_shown_while_portaudio_starts(tmp_path):
    """The stand-in hides standard error as sounddevice does, and goes on doing so until the script has failed."""
    script = f"""
        import atexit, os, sys, threading, types
        from lcxl_anim import Show
        from tests.support.helpers import wait_until
        from tests.support.sounds import drums, write_audio

        is_starting, may_finish = threading.Event(), threading.Event()

        def initialize():
            saved = os.dup(2)
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            os.write(2, b"ALSA lib pcm.c: Unknown PCM")
            is_starting.set()
            may_finish.wait()
            os.dup2(saved, 2)

        sys.modules["sounddevice"] = types.SimpleNamespace(_terminate=lambda: None, _initialize=initialize)
        show = Show(virtual=True, audio=write_audio({str(tmp_path / "song.wav")!r}, drums([0], 1)))
        is_starting.wait()
        atexit.register(may_finish.set)
        show.play(lambda f: typo)
        wait_until(lambda: show.errors and not show._engine.notices._pending)
        show.transport.seek(seconds=99)
    """
    text = read_stderr(script)
    assert "'typo' is not defined" in text
    assert "ValueError" in text and "past the end" in text
    assert "ALSA" not in text


def test_standard_error_comes_back_when_two_threads_overlap():
    script = """
        import os, sys
        from lcxl_anim.runtime.stderr import hide_native_stderr

        first, second = hide_native_stderr(), hide_native_stderr()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        os.write(2, b"hidden ")
        print("from Python", end=" ", file=sys.stderr, flush=True)
        second.__exit__(None, None, None)
        os.write(2, f"restored {sys.stderr is sys.__stderr__}".encode())
    """
    assert read_stderr(script) == "from Python restored True"
