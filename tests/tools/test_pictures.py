"""The manual's pictures, and the examples that need a player, a DAW or some sound."""

import re
from dataclasses import replace

import nbformat
import numpy as np
import pytest

from lcxl_anim.playback.source import find_bundled_sketches
from tools.pictures import DOCS, PICTURES, ROOT
from tools.pictures.examples import find_requests, play

PAGES = sorted(DOCS.glob("*.md"))
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
WITH_INPUT = {
    file.stem: (code, shot)
    for page in PAGES
    for file, code, shot in find_requests(page)
    if not shot.sketch and (shot.presses or shot.turns or shot.notes or shot.audio)
}


@pytest.mark.parametrize("name", WITH_INPUT)
def test_an_example_answers_the_input_that_its_picture_has(name):
    code, shot = WITH_INPUT[name]
    played = replace(shot, skip=0, beats=3)
    untouched = replace(played, presses={}, turns=None, notes=[], audio=False)
    with_input, without = ([views[0].leds for views in play(code, each)] for each in (played, untouched))
    assert not np.array_equal(with_input, without)


def test_every_picture_is_used_and_all_of_them_take_under_5_mb():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert set(re.findall(r"\(pictures/(.*?)\)", manual)) == {file.name for file in PICTURES.iterdir()}
    assert sum(file.stat().st_size for file in [*PICTURES.iterdir(), *NOTEBOOKS]) < 5_000_000


def test_the_gallery_has_every_bundled_sketch():
    linked = re.findall(r"\(\.\./sketches/(\w+)\.py\)", (DOCS / "gallery.md").read_text("utf-8"))
    assert linked == list(find_bundled_sketches())


def test_each_recipe_has_ten_lines_or_fewer():
    recipes = [code for _, code, _ in find_requests(DOCS / "cookbook.md")]
    assert len(recipes) >= 12 and max(len(code.splitlines()) for code in recipes) <= 10


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_stores_pictures_of_its_results(path):
    outputs = [output for cell in nbformat.read(path, 4).cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
