"""Playing sketches from files, and reloading them when they are saved."""

import importlib
import inspect
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import partial
from types import ModuleType

import pytest
from PIL import Image

from lcxl_anim import Show, render
from lcxl_anim.engine.view import EngineView
from lcxl_anim.playback.source import SketchSource
from tests.support.files import END, midi, track
from tests.support.helpers import BLUE, COMMAND, GREEN, RED, all_are, get_shown_leds, wait_until


def make_code(color, name="main"):
    return f"def {name}(f):\n    f.leds = {color}  # café\n"


@pytest.fixture
def file(tmp_path):
    yield tmp_path / "my sketch é.py"
    for name in ("palette_of_mine", "late_helper", "lib", "lib.fx", "fx", "colorsys", "this"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_loads_in_any_encoding_and_with_any_line_endings(file, encoding, newline):
    file.write_bytes(make_code(RED).replace("\n", newline).encode(encoding))
    assert all_are(render(SketchSource(str(file)).load()).leds, RED)


def test_a_code_page_is_not_guessed_when_a_string_depends_on_it(file):
    file.write_bytes('x = 1\ny = 2\nWORDS = "café"\n'.encode("cp1252"))
    with pytest.raises(ValueError, match=r"line 3.*UTF-8"):
        SketchSource(str(file)).load()


def test_the_sketch_is_the_only_candidate_or_the_named_one(file):
    file.write_text("from lcxl_anim import saw\ndef helper(a, b): pass\n" + make_code(RED, "only"), "utf-8")
    assert SketchSource(str(file)).load().__name__ == "only"
    file.write_text("from lcxl_anim import stack\n" + make_code(RED, "one") + "two = stack(one)", "utf-8")
    assert SketchSource(f"{file}:two").load().__name__ == "stack"
    for text in (file, f"{file}:three"):
        with pytest.raises(ValueError, match="its sketches are one, two"):
            SketchSource(str(text)).load()


@pytest.fixture
def playing(file):
    (file.parent / "palette_of_mine.py").write_text(f"COLOR = {RED}")
    file.write_text("from palette_of_mine import COLOR\n" + make_code("COLOR"), "utf-8")
    with play_file(file) as show:
        yield show


@contextmanager
def play_file(file):
    with Show("launchpad-x", virtual=True, bpm=600) as show:
        show.play(file, name="file")
        wait_until(lambda: all_are(get_shown_leds(show)[:64], RED))
        yield show


def test_saving_the_file_or_its_module_reloads_it(file, playing):
    for color in (GREEN, BLUE):  # These saves have the same size, and come within the same second.
        (file.parent / "palette_of_mine.py").write_text(f"COLOR = {color}")
        wait_until(lambda color=color: all_are(get_shown_leds(playing), color))
    for color in (RED, GREEN):  # These are saved by renaming another file.
        file.with_suffix(".tmp").write_text(make_code(color), "utf-8")
        file.with_suffix(".tmp").replace(file)
        wait_until(lambda color=color: all_are(get_shown_leds(playing), color))
    assert playing.layers == ["file"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def main(f:\n", "SyntaxError"),
        ("", "no sketch called 'main'"),
        ("def helper(x):\n    return x\n", "no sketch called 'main'"),
        ("raise SystemExit", "SystemExit"),
        ("import lcxl_anim\nlcxl_anim.Show(virtual=True)", "makes its own Show"),
        ("while True: pass", "ran too long"),
        (make_code("nope"), "NameError"),
        (None, "no such file"),
    ],
)
def test_a_bad_save_changes_nothing_and_the_next_good_one_plays(file, playing, text, cause):
    if text is None:
        file.unlink()
    else:
        file.write_text(text, "utf-8")
    wait_until(lambda: any(cause in error.text for error in playing.errors))
    assert all_are(get_shown_leds(playing), RED)
    file.write_text(make_code(GREEN), "utf-8")
    wait_until(lambda: all_are(get_shown_leds(playing), GREEN))
    assert not playing._engine.notices.unresolved


def test_a_poll_in_the_middle_of_a_save_waits_for_the_rest_of_it(file, monkeypatch):
    monkeypatch.setattr("lcxl_anim.playback.watch.START_DELAY", 600)  # The test polls in place of the thread.
    file.write_text(make_code(RED), "utf-8")
    with play_file(file) as show:
        [watcher] = show._watchers._by_path.values()
        file.write_text("")  # An editor empties the file, and writes the new text a moment later.
        finish_save = partial(file.write_text, make_code(GREEN), "utf-8")
        monkeypatch.setattr("lcxl_anim.playback.watch._wait_for_save_to_end", finish_save)
        watcher._check()
        assert not show.errors
        wait_until(lambda: all_are(get_shown_leds(show), GREEN))


def test_a_missing_module_may_be_written_afterwards(file, playing):
    file.write_text("from late_helper import COLOR\n" + make_code("COLOR"), "utf-8")
    wait_until(lambda: playing.errors)
    (file.parent / "late_helper.py").write_text(f"COLOR = {BLUE}")
    wait_until(lambda: all_are(get_shown_leds(playing), BLUE))


def make_symlink(path, target):
    try:
        path.with_name("new link").symlink_to(target)
        path.with_name("new link").replace(path)
    except OSError:
        pytest.skip("needs the right to make symbolic links")


@pytest.mark.parametrize(
    ("module", "importing"),
    [
        ("lib/fx.py", "from lib import fx"),
        ("lib/fx.py", "import lib.fx as fx"),
        ("../common/fx.py", "import os, sys; sys.path.append(os.path.dirname(__file__) + '/../common'); import fx"),
    ],
)
def test_a_module_is_reloaded_from_any_folder(file, module, importing):
    file = file.parent / "set" / file.name
    file.parent.mkdir()
    module = file.parent / module
    module.parent.mkdir()
    module.write_text(f"COLOR = {RED}")
    file.write_text(f"{importing}\n" + make_code("fx.COLOR"), "utf-8")
    with play_file(file) as show:
        module.write_text("COLOR = (")
        wait_until(lambda: show.errors)
        module.write_text(f"COLOR = {GREEN}")
        wait_until(lambda: all_are(get_shown_leds(show), GREEN))
        assert "fx.py saved at" in wait_until(lambda: EngineView(show._engine).get_state().notice)


def test_a_symlink_is_reloaded_when_it_is_repointed_and_when_its_new_target_is_saved(file):
    songs = [file.parent / name / "song.py" for name in ("one", "two")]
    for song, color in zip(songs, (RED, GREEN), strict=True):
        song.parent.mkdir()
        song.write_text(make_code(color), "utf-8")
    make_symlink(file, songs[0])
    with play_file(file) as show:
        make_symlink(file, songs[1])
        wait_until(lambda: all_are(get_shown_leds(show), GREEN))
        songs[1].write_text(make_code(BLUE), "utf-8")
        wait_until(lambda: all_are(get_shown_leds(show), BLUE))


@pytest.mark.parametrize("kind", ["picture", "clip"])
def test_the_file_behind_a_picture_or_a_clip_is_reloaded(file, kind):
    media = file.parent / "media" / ("a.png" if kind == "picture" else "a.mid")
    media.parent.mkdir()

    def save(color, palette_index):
        if kind == "picture":
            Image.new("RGB", (8, 8), color).save(media)
        else:
            notes = " ".join(f"00 90 {note:02X} {palette_index:02X}" for note in range(36, 100))
            media.write_bytes(midi(track(f"{notes} {END}")))

    save("red", 5)
    file.write_text(f"from lcxl_anim import *\nmain = {kind}({str(media)!r})", "utf-8")
    with play_file(file) as show:
        save("blue", 45)
        wait_until(lambda: all_are(get_shown_leds(show)[:64], BLUE))


def test_a_module_beside_the_sketch_does_not_shadow_our_own_imports(file):
    for name in ("colorsys", "this"):
        sys.modules.pop(name, None)
        (file.parent / f"{name}.py").write_text(f"COLOR = {RED}")
    file.write_text("from this import COLOR\n" + make_code("COLOR"), "utf-8")
    assert all_are(render(SketchSource(str(file)).load()).leds, RED)
    exec(compile("import colorsys", inspect.getfile(Show), "exec"), {})  # This imitates one of our own lazy imports.
    assert hasattr(sys.modules["colorsys"], "rgb_to_hsv")


def test_the_command_runs_in_a_folder_that_has_an_http_py(file):
    (file.parent / "http.py").write_text("raise SystemExit('the wrong one')")
    file.write_text(make_code(RED), "utf-8")
    arguments = ["run", file.name, "--virtual", "--seconds", "0", "--preview", "browser"]
    environment = os.environ | {"BROWSER": f"{sys.executable} -c pass %s"}
    assert subprocess.run([*COMMAND, *arguments], cwd=file.parent, env=environment).returncode == 0


def test_show_play_accepts_whatever_the_run_command_accepts(file, monkeypatch):
    monkeypatch.chdir(file.parent)
    file.write_text(make_code(RED, "one") + make_code(GREEN, "two"), "utf-8")
    Image.new("RGB", (8, 8), "blue").save("logo.png")
    with Show("launchpad-x", virtual=True, bpm=600) as show:
        plasma = show.play("plasma")
        show.play(f"{file.name}:two")
        wait_until(lambda: all_are(get_shown_leds(show), GREEN))
        show.play("logo.png", opacity=1)
        wait_until(lambda: all_are(get_shown_leds(show)[:64], BLUE))
        assert show.layers == ["plasma", "two", "logo"]
        for text, cause in (("plamsa", "did you mean 'plasma'"), (file, "has no main")):
            with pytest.raises((ValueError, OSError), match=cause):
                show.play(text)
        show.stop(plasma)
        show.stop("logo.png")
        monkeypatch.chdir(file.parent.parent)
        file.write_text(make_code(RED, "two"), "utf-8")
        wait_until(lambda: all_are(get_shown_leds(show), RED))
        assert show.layers == ["two"]


@pytest.mark.parametrize("end", [Show.stop, Show.close, lambda show: show.play(lambda f: None, name="file")])
def test_a_file_is_watched_no_longer_than_it_plays(playing, end):
    assert "lcxl-anim watch" in [thread.name for thread in threading.enumerate()]
    end(playing)
    wait_until(lambda: "lcxl-anim watch" not in [thread.name for thread in threading.enumerate()])


def test_two_files_keep_their_own_modules_and_classes_and_modules_imported_at_the_prompt_stay(file):
    sketch = """from palette_of_mine import COLOR
class Pen:
    def color(self):
        return COLOR
def main(f):
    f.grid[{row}] = f.state.setdefault("pen", Pen()).color()
"""
    folders = [file.parent / name for name in ("one", "two")]
    with Show("launchpad-x", virtual=True, bpm=600) as show:
        for row, (folder, color) in enumerate(zip(folders, (RED, GREEN), strict=True)):
            folder.mkdir()
            (folder / "palette_of_mine.py").write_text(f"COLOR = {color}")
            (folder / "set.py").write_text(sketch.format(row=row))
            show.play(folder / "set.py", name=folder.name)
        (folders[1] / "late_helper.py").touch()
        imported_at_prompt = importlib.import_module("late_helper")
        wait_until(lambda: all_are(get_shown_leds(show)[:16:8], [RED, GREEN]))
        for folder, expected in zip(folders, ([BLUE, GREEN], [BLUE, BLUE]), strict=True):
            (folder / "palette_of_mine.py").write_text(f"COLOR = {BLUE}")
            wait_until(lambda expected=expected: all_are(get_shown_leds(show)[:16:8], expected))
        assert sys.modules["late_helper"] is imported_at_prompt
        assert not show.errors


def test_a_module_that_is_imported_while_drawing_is_reloaded_too(file):
    (file.parent / "late_helper.py").write_text(f"COLOR = {RED}")
    file.write_text("def main(f):\n    from late_helper import COLOR\n    f.leds = COLOR", "utf-8")
    with play_file(file) as show:
        time.sleep(0.7)  # Wait for the watcher's next check.
        (file.parent / "late_helper.py").write_text(f"COLOR = {GREEN}")
        wait_until(lambda: all_are(get_shown_leds(show), GREEN))


def test_two_sketches_of_one_file_are_two_layers(world, tmp_path):
    file = tmp_path / "mine.py"
    file.write_text("def main(f): pass\ndef meters(f): pass\n")
    show = Show(virtual=True)
    show.play(f"{file}:main")
    show.play(f"{file}:meters")
    assert show.layers == ["mine", "meters"]


@pytest.fixture
def shared(monkeypatch):
    """Return a module that a sketch file and its test can both reach, with `import shared`."""
    module = ModuleType("shared")
    monkeypatch.setitem(sys.modules, "shared", module)
    return module


def test_a_save_that_blocks_is_abandoned_and_the_next_one_plays(file, playing, shared, monkeypatch):
    monkeypatch.setattr("lcxl_anim.playback.watch.LOAD_TIMEOUT", 0.5)
    shared.gate = threading.Event()
    file.write_text("import shared\nshared.gate.wait()\n" + make_code(BLUE), "utf-8")
    try:
        wait_until(lambda: any("ran too long" in error.text for error in playing.errors))
        file.write_text(make_code(GREEN), "utf-8")
        wait_until(lambda: all_are(get_shown_leds(playing), GREEN))
    finally:
        shared.gate.set()


COUNTING = """
import shared
shared.loading({version})

class Pattern:
    frames = 0
    def step(self):
        self.frames += 1

def main(f):
    f.state.setdefault("pattern", Pattern()).step()
    shared.seen.append(({version}, f.state.pattern.frames))
"""


def test_state_survives_a_version_that_starts_while_the_next_save_is_loading(file, shared):
    def loading(version):
        if version == 1:
            file.write_text(COUNTING.format(version=2))
        if version == 2:
            show.transport.stop()  # Version 1 has been waiting for its beat, and now starts.
            wait_until(lambda: shared.seen[-1][0] == 1)

    shared.loading = loading
    shared.seen = []
    file.write_text(COUNTING.format(version=0))
    with Show(virtual=True) as show:
        show.play(file, quantize=1000)
        wait_until(lambda: len(shared.seen) > 3)
        file.write_text(COUNTING.format(version=1))
        wait_until(lambda: shared.seen[-1][0] == 2)
    assert [frames for _, frames in shared.seen] == list(range(1, len(shared.seen) + 1))


TWO_LAYERS = """
import enum, shared
shared.loads.append({version})
Mood = enum.Enum("Mood", "CALM WILD", module=__name__)

def bass(f):
    shared.seen["bass"] = {version}, f.state.setdefault("mood", Mood.WILD) is Mood.WILD

def lead(f):
    shared.seen["lead"] = {version}, f.state.setdefault("mood", Mood.WILD) is Mood.WILD
"""


def test_one_load_serves_two_layers_from_one_file(file, shared):
    shared.loads = []
    shared.seen = {}
    file.write_text(TWO_LAYERS.format(version=0))
    with Show(virtual=True, bpm=600) as show:
        show.play(f"{file}:bass")
        show.play(f"{file}:lead")
        wait_until(lambda: len(shared.seen) == 2)
        file.write_text(TWO_LAYERS.format(version=1))
        wait_until(lambda: [version for version, _ in shared.seen.values()] == [1, 1])
    assert shared.seen == {"bass": (1, True), "lead": (1, True)}
    assert shared.loads == [0, 1]


def test_closing_the_show_undoes_what_playing_a_file_changed_in_the_process(file):
    def import_settings():
        return sys.dont_write_bytecode, sys.path.copy(), sys.meta_path.copy()

    sys.dont_write_bytecode = False
    before = import_settings()
    file.write_text(make_code(RED), "utf-8")
    with play_file(file):
        assert import_settings() != before
    assert import_settings() == before
