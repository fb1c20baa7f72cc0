"""A program that records what the computer is playing, and writes it to standard output.

It writes one line with the device's name, and then stereo float32 samples. It is a separate process because the
soundcard library aborts the process that it is in when PulseAudio goes away.
"""

import faulthandler
import signal
import sys
import warnings

RATE = 48_000  # In Hz.
BLOCK_SIZE = 480  # In samples.
READ_TIMEOUT = 3  # After this many seconds with no samples the program exits, as the show has long given up on it.


def main() -> None:
    import soundcard

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The show ends this process, by closing the pipe.
    warnings.simplefilter("ignore")
    speaker_id = soundcard.default_speaker().id
    monitor_ids = (speaker_id, f"{speaker_id}.monitor")
    monitor = next(device for device in soundcard.all_microphones(include_loopback=True) if device.id in monitor_ids)
    output = sys.stdout.buffer
    output.write(f"{monitor.name}\n".encode())
    output.flush()
    with monitor.recorder(RATE, blocksize=2 * BLOCK_SIZE) as recorder:
        while True:
            faulthandler.dump_traceback_later(READ_TIMEOUT, exit=True)  # A watchdog, which each call resets.
            samples = recorder.record(BLOCK_SIZE)
            second_channel = min(1, samples.shape[1] - 1)  # A mono output gives its one channel twice.
            output.write(samples[:, [0, second_channel]].astype("float32").tobytes())
            output.flush()


if __name__ == "__main__":
    main()
