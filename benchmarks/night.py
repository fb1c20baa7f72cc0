"""Eight hours of show in virtual time, with every feature on. Run: python -m benchmarks.night [HOURS]"""

import contextlib
import os
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from tests.support.night import run_soak_test
from tests.support.world import World


def main() -> None:
    hours = float(sys.argv[1]) if sys.argv[1:] else 8
    before = psutil.Process().memory_info().rss / 1e6
    with (
        pytest.MonkeyPatch.context() as patch,
        tempfile.TemporaryDirectory() as folder,
        open(os.devnull, "w") as devnull,
        contextlib.redirect_stderr(devnull),
    ):
        night = run_soak_test(World().install(patch), patch, Path(folder), round(hours * 3600))
    print(f"{night.beats:.0f} beats, {night.replugs} replugs; drift {night.drift:.1e} beats")
    print(f"The final picture is right: {night.is_picture_right}. Internal errors: {night.internal_errors}")
    print(f"{night.notes:,} notes, of which {len(night.hanging)} hang. Remembered: {night.remembered}")
    print(f"Python's live blocks at each eighth: {night.objects}")
    print(f"Memory: {before:.0f} MB before the show, {psutil.Process().memory_info().rss / 1e6:.0f} MB after")


if __name__ == "__main__":
    main()
