"""Beat tracking, compared with aubio as LedFx sets it up. Run: python -m benchmarks.beat_tracking FOLDER/held-out

`benchmarks.clips` makes the folder. A beat counts at the moment at which a light could show it.
"""

import sys
import time
from collections import defaultdict
from pathlib import Path

import aubio
import mir_eval
import numpy as np
import soundfile
from scipy.signal import resample_poly

from lcxl_anim.audio.audio_clock import AudioClock
from lcxl_anim.audio.source import AudioSource
from lcxl_anim.audio.spectrum import HOP

SKIPPED_SECONDS = 5  # As is usual, the start of each clip is not scored.
AUBIO_RATE = 30_000  # In Hz.
AUBIO_WINDOW = 4096  # In samples.
AUBIO_HOP = 500  # In samples.


class ClipSource(AudioSource):
    """A mono clip that starts at time 0. Like a live input, it is never analysed ahead."""

    def __init__(self, audio, rate, clock):
        super().__init__(clock)
        self._audio = audio
        self._rate = rate
        self._position = 0
        self._start_time = 0.0
        self._reset_analysis(rate)

    def step(self, now):
        end = round(now * self._rate)
        self._analyze(self._audio[self._position : end, None], now)
        self._position = end
        return now + HOP

    def close(self):
        pass


def track_with_lcxl_anim(audio, rate):
    """Return the times of the beats. This does all that a show does with its audio, levels and onsets included."""
    clock = AudioClock(120, 0)
    source = ClipSource(audio, rate, clock)
    beats = []
    hop_count = int(len(audio) / rate / HOP + 1e-9)
    for hop_number in range(1, hop_count + 1):
        now = hop_number * HOP  # Adding up the steps would add up their rounding errors too.
        next_step = source.step(now)
        while clock.time_at(len(beats)) < next_step:
            beats.append(max(clock.time_at(len(beats)), now))
    return beats


def track_with_aubio(audio, rate):
    audio = resample_poly(audio, AUBIO_RATE, rate).astype(np.float32)
    tracker = aubio.tempo("default", AUBIO_WINDOW, AUBIO_HOP, AUBIO_RATE)
    ends = range(AUBIO_HOP, len(audio) + 1, AUBIO_HOP)
    return [end / AUBIO_RATE for end in ends if tracker(audio[end - AUBIO_HOP : end])[0]]


TRACKERS = {"lcxl_anim": track_with_lcxl_anim, "aubio": track_with_aubio}


def measure(folder):
    """Return the clips' F-measures by kind of music and by tracker, and their CPU loads by tracker."""
    scores = defaultdict(lambda: defaultdict(list))
    loads = defaultdict(list)
    for path in sorted(folder.glob("*.flac")):
        audio, rate = soundfile.read(path, dtype="float32")
        truth = np.loadtxt(path.with_suffix(".beats"))
        kind = path.name.partition("-")[0]
        for name, track in TRACKERS.items():
            began = time.process_time()
            beats = np.array(track(audio, rate))
            loads[name].append((time.process_time() - began) * rate / len(audio))
            score = mir_eval.beat.f_measure(truth[truth > SKIPPED_SECONDS], beats[beats > SKIPPED_SECONDS])
            scores[kind][name].append(score)
            scores["all"][name].append(score)
    return scores, loads


def main(folder):
    scores, loads = measure(folder)
    print("| Music | Clips | F, lcxl_anim | F, aubio |\n|---|---|---|---|")
    for kind, each in sorted(scores.items(), reverse=True):
        print(f"| {kind} | {len(each['aubio'])} | {np.mean(each['lcxl_anim']):.2f} | {np.mean(each['aubio']):.2f} |")
    ours = np.array(scores["all"]["lcxl_anim"])
    resampled_means = np.random.default_rng(0).choice(ours, (5000, len(ours))).mean(axis=1)
    low, high = np.percentile(resampled_means, [2.5, 97.5])
    print(f"\nOurs: {low:.2f} to {high:.2f} (95%, bootstrap)")
    print(f"{np.count_nonzero(ours > 0.9)} clips over 0.9, {np.count_nonzero(ours < 0.5)} under 0.5")
    print("Of a core:", ", ".join(f"{name} {np.mean(fractions):.2%}" for name, fractions in loads.items()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
