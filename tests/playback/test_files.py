import sys

import pytest

from lcxl_anim import Show, render
from lcxl_anim.playback.source import Source
from lcxl_anim.playback.watch import watching
from tests.support.helpers import BLUE, GREEN, RED, all_are, shown, until


def code(color, name="main"):
    return f"def {name}(f):\n    f.leds = {color}  # café\n"


@pytest.fixture
def file(tmp_path):
    yield tmp_path / "my sketch é.py"
    for name in ("palette_of_mine", "late_helper"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_is_saved(file, encoding, newline):
    file.write_bytes(code(RED).replace("\n", newline).encode(encoding))
    assert all_are(render(Source(str(file)).load()).leds, RED)


def test_a_code_page_is_not_guessed_where_it_would_show(file):
    file.write_bytes('x = 1\ny = 2\nWORDS = "café"\n'.encode("cp1252"))
    with pytest.raises(ValueError, match=r"line 3.*UTF-8"):
        Source(str(file)).load()


def test_which_function_is_the_sketch(file):
    file.write_text("from lcxl_anim import saw\ndef helper(a, b): pass\n" + code(RED, "only"), "utf-8")
    assert Source(str(file)).load().__name__ == "only"
    file.write_text("from lcxl_anim import stack\n" + code(RED, "one") + "two = stack(one)", "utf-8")
    assert Source(f"{file}:two").load().__name__ == "stack"
    for text in (file, f"{file}:three"):
        with pytest.raises(ValueError, match="its sketches are one, two"):
            Source(str(text)).load()


@pytest.fixture
def playing(file):
    (file.parent / "palette_of_mine.py").write_text(f"COLOR = {RED}")
    file.write_text("from palette_of_mine import COLOR\n" + code("COLOR"), "utf-8")
    source = Source(str(file))
    with Show("launchpad-x", virtual=True, bpm=600) as show:
        show.play(source.load(), name="file")
        with watching(source, lambda sketch: show.play(sketch, name="file"), show._engine.notices):
            until(lambda: all_are(shown(show), RED))
            yield show


def test_saves_take_over(file, playing):
    for color in (GREEN, BLUE):  # the same size, within the same second
        (file.parent / "palette_of_mine.py").write_text(f"COLOR = {color}")
        until(lambda color=color: all_are(shown(playing), color))
    for color in (RED, GREEN):  # by rename, twice
        file.with_suffix(".tmp").write_text(code(color), "utf-8")
        file.with_suffix(".tmp").replace(file)
        until(lambda color=color: all_are(shown(playing), color))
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
        (code("nope"), "NameError"),
        (None, "no such file"),
    ],
)
def test_a_bad_save_changes_nothing_and_the_next_good_one_plays(file, playing, text, cause):
    file.unlink() if text is None else file.write_text(text, "utf-8")
    until(lambda: any(cause in error.text for error in playing.errors))
    assert all_are(shown(playing), RED)
    file.write_text(code(GREEN), "utf-8")
    until(lambda: all_are(shown(playing), GREEN))
    assert not playing._engine.notices.unsolved


def test_a_missing_module_may_be_written_afterwards(file, playing):
    file.write_text("from late_helper import COLOR\n" + code("COLOR"), "utf-8")
    until(lambda: playing.errors)
    (file.parent / "late_helper.py").write_text(f"COLOR = {BLUE}")
    until(lambda: all_are(shown(playing), BLUE))
