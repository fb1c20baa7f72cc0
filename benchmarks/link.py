"""How far a show's beat is from a Link peer's, through changes of tempo. Run: python -m benchmarks.link

It needs Linux, jackd and ableton-link-utils, and runs in a network namespace that has nothing but loopback.
"""

import json
import subprocess
import sys

import numpy as np

from tests.support.fence import LOOPBACK_ONLY

READINGS_PER_CASE = 100


def main():
    print("| Peer | Readings | Median gap, ms | Median of its size | 95th percentile |\n|---|---|---|---|---|")
    for name in ("aalink", "LinkHut"):
        command = [*LOOPBACK_ONLY, sys.executable, "-m", "tests.support.link_peers", name, str(READINGS_PER_CASE)]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        gaps_ms = 1000 * np.array(json.loads(output))
        median_size, high_size = np.percentile(abs(gaps_ms), [50, 95])
        print(f"| {name} | {len(gaps_ms)} | {np.median(gaps_ms):.3f} | {median_size:.3f} | {high_size:.3f} |")


if __name__ == "__main__":
    main()
