"""Redraw the pictures. Run: python -m tools.pictures [NAME...]

Each NAME is a page, such as "cookbook.md", or one of the other jobs below. With no name, all are done. The panel needs
Chromium, and the prompt needs Linux or macOS, with the font DejaVu Sans Mono.
"""

import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir
from functools import partial

from . import DOCS, coordinates, examples, gallery, notebooks, panel, prompt


def main(names: list[str]) -> None:
    jobs: dict[str, Callable[[], None]] = {
        page.name: partial(examples.draw_page, page) for page in sorted(DOCS.glob("*.md"))
    }
    jobs |= {
        "gallery": gallery.draw,
        "coordinates": coordinates.draw,
        "panel": panel.draw,
        "prompt": prompt.draw,
        "notebooks": notebooks.draw,
    }
    if unknown := set(names) - set(jobs):
        sys.exit(f"There is no {min(unknown)!r}. The names are: {', '.join(jobs)}.")
    for name in names or jobs:
        print(name, flush=True)
        with tempfile.TemporaryDirectory() as folder, chdir(folder):  # Some examples write files.
            jobs[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
