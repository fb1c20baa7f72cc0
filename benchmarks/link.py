"""How far a show's beat is from a Link peer's, through changes of tempo. Run: python -m benchmarks.link

It needs Linux, jackd and ableton-link-utils, and runs in a network namespace that has nothing but loopback.
"""

import json
import subprocess
import sys

import numpy as np

from tests.support.fence import FENCE

if __name__ == "__main__":
    print("| Peer | Readings | Median gap, ms | Median of its size | 95th percentile |\n|---|---|---|---|---|")
    for name in ("aalink", "LinkHut"):
        command = [*FENCE, sys.executable, "-m", "tests.support.link_peers", name, "100"]
        gaps = 1000 * np.array(json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))
        figures = np.median(gaps), *np.percentile(abs(gaps), [50, 95])
        print(f"| {name} | {len(gaps)} | {' | '.join(f'{figure:.3f}' for figure in figures)} |")
