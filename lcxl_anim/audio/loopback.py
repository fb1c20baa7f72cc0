"""A program that writes what the computer plays to its output: a line with a name, and then float32 samples.

It is a process of its own because soundcard aborts the one that it is in when PulseAudio goes away.
"""

import faulthandler
import signal
import sys
import warnings

RATE, BLOCK_SIZE = 48_000, 480
READ_TIMEOUT = 3  # seconds with no sound, after which it ends, as whoever started it has long given up


def main() -> None:
    import soundcard

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the show ends it, by closing the pipe
    warnings.simplefilter("ignore")
    speaker, output = soundcard.default_speaker().id, sys.stdout.buffer
    own = (speaker, f"{speaker}.monitor")
    monitor = next(each for each in soundcard.all_microphones(include_loopback=True) if each.id in own)
    output.write(f"{monitor.name}\n".encode())
    output.flush()
    with monitor.recorder(RATE, blocksize=2 * BLOCK_SIZE) as recorder:
        while True:
            faulthandler.dump_traceback_later(READ_TIMEOUT, exit=True)
            output.write(recorder.record(BLOCK_SIZE).mean(axis=1).astype("float32").tobytes())
            output.flush()


if __name__ == "__main__":
    main()
