"""What was released keeps working, and what it saved keeps opening.

Each folder here is named after a release's commit, and was made by that release. Add to them; never change them.
"""

import dataclasses
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import lcxl_anim
from lcxl_anim import CustomMode, Show, clip, render
from tests.support.examples import run_examples
from tests.support.files import custom_mode
from tests.support.helpers import ROOT, require
from tests.support.public import commands, owners, parameters

HERE = Path(__file__).parent
FIRST = HERE / "1602f45"
SECOND = HERE / "56ad28a"
RELEASES = sorted(path.parent for path in HERE.glob("*/public.txt"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def git(*words):
    return subprocess.run(["git", *words], cwd=ROOT, capture_output=True)


@every_release
def test_the_record_of_a_release_has_not_been_edited(release):
    require(
        shutil.which("git") and git("cat-file", "-e", release.name).returncode == 0, "git, and the project's history"
    )
    assert git("show", f"{release.name}:tests/public.txt").stdout == (release / "public.txt").read_bytes()
    for changes in (["log", "--format=%h"], ["diff", "HEAD"]):
        assert git(*changes, "--name-only", "--no-renames", "--diff-filter=MD", "--", release).stdout == b""


def takes_every_call(new, old):
    """Whether a function with the parameters `new` can be called in every way that one with `old` could."""
    by_place = [p for p in old if p.kind is not p.KEYWORD_ONLY and p.kind is not p.VAR_KEYWORD]
    required = {p.name for p in old if p.default is p.empty}
    new = [p.replace(default=p.empty) if p.name in required else p for p in new]  # It may have gained a default.
    added = [p for p in new if p not in old]
    return (
        new[: len(by_place)] == by_place and all(p in new for p in old) and all(p.default is not p.empty for p in added)
    )


def written(text):
    """The parameters of a signature such as "(x, *, seed=0)"."""
    exec(f"def function{text}: pass", names := {})
    return parameters(names["function"])


@pytest.mark.parametrize(
    "new", ["(a, *, c=2)", "(b=1, a=0, *, c=2)", "(a, b=2, *, c=2)", "(a, b=1, *, c=2, d)", "(a, b=1)"]
)
def test_a_break_would_be_seen(new):
    old = written("(a, b=1, *, c=2)")
    assert takes_every_call(written("(a, b=1, e=0, *, d=0, c=2)"), old) and not takes_every_call(written(new), old)


@every_release
def test_its_names_arguments_and_flags_are_all_there(release):
    *lines, models = (release / "public.txt").read_text().splitlines()
    things, words_of = owners() | {"": lcxl_anim, "draw": lcxl_anim.draw}, commands()
    for line in lines:
        if line.startswith("lcxl-anim"):
            command = max((name for name in words_of if f"{line} ".startswith(f"{name} ")), key=len)
            old, new = line.removeprefix(command).split(), words_of[command]
            arguments = [word for word in old if word[0] != "-"]
            assert set(old) <= set(new) and new[: len(arguments)] == arguments, line
            continue
        path, bracket, signature = line.partition("(")
        owner, _, name = path.rpartition(".")
        thing = getattr(things[owner], name)
        assert owner or name in lcxl_anim.__all__, line
        assert not bracket or takes_every_call(parameters(thing), written(bracket + signature)), line
    assert [device.model for device in lcxl_anim.Show(models.split(), virtual=True).devices] == models.split()


@every_release
def test_its_bundled_sketches_are_all_there(release, cli):
    listed = {line.split()[0] for line in cli("sketches")[1].splitlines() if line}
    assert set((release / "sketches.txt").read_text().split()) <= listed


@pytest.mark.parametrize("page", sorted(HERE.glob("*/examples/*")), ids=lambda page: f"{page.parts[-3]}-{page.stem}")
def test_its_manuals_examples_run(world, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(page.read_text("utf-8"), world)


def test_the_program_that_saved_the_files_draws_and_saves_the_same_arrays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mixer.syx").write_bytes(custom_mode())
    exec((FIRST / "saved.txt").read_text(), {})
    with np.load(FIRST / "song.npz") as old, np.load("song.npz") as new:
        assert old["version"] == 1 and old["leds"].any() and old["screen"].any() and old["device"] == new["device"]
        for name in ("bpm", "fps", "beats", "leds", "grid", "screen"):
            np.testing.assert_allclose(new[name], old[name], atol=1e-5, err_msg=name)


@pytest.mark.parametrize("file", ["mirrored.npz", "wall.npz"])
def test_a_program_for_several_controllers_draws_and_saves_the_same_arrays(tmp_path, monkeypatch, file):
    monkeypatch.chdir(tmp_path)
    exec((SECOND / "saved.txt").read_text(), {})
    with np.load(SECOND / file) as old, np.load(file) as new:
        assert old["leds"].any() and old["screen"].any()
        for name in old.files:
            if old[name].dtype.kind == "f":
                np.testing.assert_allclose(new[name], old[name], atol=1e-5, err_msg=name)
            else:
                np.testing.assert_array_equal(new[name], old[name], err_msg=name)


def test_its_remember_file_gives_the_same_values_and_keeps_its_knobs(world, tmp_path):
    path = Path(shutil.copy(SECOND / "knobs.json", tmp_path))
    before = json.loads(path.read_text("utf-8"))["params"]
    exec((SECOND / "knobs.txt").read_text("utf-8"), names := {})
    with Show(virtual=True, remember=path) as show:
        show.play(names["first"])
        world.run(1)
    expected = json.loads((SECOND / "knobs-as-read.json").read_text())
    assert names["seen"] == {name: pytest.approx(value) for name, value in expected.items()}
    after = json.loads(path.read_text("utf-8"))["params"]
    for name, entry in before.items():
        assert after[name].items() >= entry.items()


@every_release
def test_its_light_show_plays_as_it_did(release):
    played = render(clip(release / "song.mid"), "launchpad-x", beats=2, bpm=90, fps=6)
    with np.load(release / "song-as-played.npz") as old:
        assert old["leds"].any()
        np.testing.assert_allclose(played.leds, old["leds"], atol=1e-5)


def test_its_custom_mode_reads_as_it_did_and_is_saved_whole():
    mode = CustomMode.load(FIRST / "filter.syx")
    assert mode.name == "Filter" and mode.to_bytes() == (FIRST / "filter.syx").read_bytes()
    for name, fields in json.loads((FIRST / "filter-as-read.json").read_text()).items():
        assert dataclasses.asdict(mode.controls[name]).items() >= fields.items()
