"""Following the beat of sound, beside aubio as LedFx sets it up. Run: python -m benchmarks.heard FOLDER/held-out

`benchmarks.clips` makes the folder. A beat counts at the moment at which a light could show it.
"""

import sys
import time
from pathlib import Path

import aubio
import mir_eval
import numpy as np
import soundfile
from scipy.signal import resample_poly

from lcxl_anim.audio.audio_clock import AudioClock
from lcxl_anim.audio.meter import Meter
from lcxl_anim.audio.spectrum import HOP, SpectrumAnalyzer

SKIPPED = 5  # seconds at the start of each clip, as is usual


def track_with_lcxl_anim(sound, rate):
    """All that a show does with its sound: the levels and the onsets too."""
    spectrum, clock, beats, size = SpectrumAnalyzer(rate), AudioClock(120, 0), [], round(HOP * rate)
    meter = Meter(spectrum.bin_width)
    for at in range(0, len(sound), size):
        for hop in spectrum.feed(sound[at : at + size]):
            clock.feed(hop.bands * bool(meter.read(hop).gain), hop.end, hop.end)
            while (due := clock.time_at(len(beats))) < hop.end + HOP:
                beats.append(max(due, hop.end))
    return beats


def track_with_aubio(sound, rate):
    sound, tracker = resample_poly(sound, 30_000, rate).astype(np.float32), aubio.tempo("default", 4096, 500, 30_000)
    return [(at + 500) / 30_000 for at in range(0, len(sound) - 499, 500) if tracker(sound[at : at + 500])[0]]


def main(folder):
    trackers, scores, load = {"lcxl_anim": track_with_lcxl_anim, "aubio": track_with_aubio}, {}, {}
    for path in sorted(folder.glob("*.flac")):
        (sound, rate), truth = soundfile.read(path, dtype="float32"), np.loadtxt(path.with_suffix(".beats"))
        for name, tracker in trackers.items():
            began = time.process_time()
            beats = np.array(tracker(sound, rate))
            load.setdefault(name, []).append((time.process_time() - began) * rate / len(sound))
            score = mir_eval.beat.f_measure(truth[truth > SKIPPED], beats[beats > SKIPPED])
            for kind in (path.name.partition("-")[0], "all"):
                scores.setdefault(kind, {}).setdefault(name, []).append(score)
    print("| Music | Clips | F, lcxl_anim | F, aubio |\n|---|---|---|---|")
    for kind, each in sorted(scores.items(), reverse=True):
        print(f"| {kind} | {len(each['aubio'])} | {np.mean(each['lcxl_anim']):.2f} | {np.mean(each['aubio']):.2f} |")
    ours_alone = np.array(scores["all"]["lcxl_anim"])
    low, high = np.percentile(np.random.default_rng(0).choice(ours_alone, (5000, len(ours_alone))).mean(1), [2.5, 97.5])
    print(f"\nOurs: {low:.2f} to {high:.2f} (95%, bootstrap)")
    print(f"{sum(ours_alone > 0.9)} clips over 0.9, {sum(ours_alone < 0.5)} under 0.5")
    print("Of a core:", ", ".join(f"{name} {np.mean(shares):.2%}" for name, shares in load.items()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
