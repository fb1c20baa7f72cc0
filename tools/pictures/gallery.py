"""docs/gallery.md, with a moving picture of each bundled sketch."""

import ast
from dataclasses import replace

from lcxl_anim.playback.source import find_bundled_sketches

from . import DOCS, PICTURES, ROOT
from .examples import Shot, paint, play, save

INTRODUCTION = """\
# Gallery

<!-- This page is written by `python -m tools.pictures gallery`, from the sketches' docstrings. -->

These sketches come with the project. Play one by its name, or copy its file and change it:

```sh
lcxl-anim run plasma
```

Each picture has an RGB model on the left, and a red and green one on the right. Each name is a link to the source.

| Sketch | What it looks like |
|---|---|
"""
SCALE = 0.55
LAUNCHPADS = ["launchpad-x", "launchpad-mini"]
LAUNCH_CONTROLS = ["lcxl3", "lcxl"]
DRUMMING = {0: (5, 1), 1: (2, 5), 2: (6, 6), 2.5: (3, 3)}
# These sketches need something other than two Launchpads that nobody touches.
SHOTS = {
    "gig": Shot(LAUNCHPADS, beats=6, presses={1: (7, 6)}),
    "meter": Shot(LAUNCH_CONTROLS, turns=("fader", None, 2)),
    "ripples": Shot(LAUNCHPADS, presses=DRUMMING),
    "song": Shot(LAUNCHPADS, skip=62),
    "spectrum": Shot(LAUNCH_CONTROLS, skip=4, audio=True),
    "splash": Shot(LAUNCHPADS, presses=DRUMMING),
    "timeline": Shot(LAUNCHPADS, skip=30),
}


def draw() -> None:
    rows = []
    for name in find_bundled_sketches():
        shot = replace(SHOTS.get(name, Shot(LAUNCHPADS, skip=4)), sketch=name)
        save(paint(play("", shot), None, SCALE), PICTURES / f"gallery-{name}.webp")
        about = ast.get_docstring(ast.parse((ROOT / "sketches" / f"{name}.py").read_text("utf-8")))
        rows.append(f"| [**{name}**](../sketches/{name}.py)<br>{about} | ![{name}](pictures/gallery-{name}.webp) |\n")
    (DOCS / "gallery.md").write_text(INTRODUCTION + "".join(rows), "utf-8", newline="\n")
