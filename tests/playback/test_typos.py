"""Warnings of undefined names in code that has not run."""

import textwrap

import pytest

from lcxl_anim import Show

SET = """\
from lcxl_anim import hsv, scenes
def verse(f):
    f.leds = hsv(0)
{}
main = scenes(verse, drop)
"""


def get_messages(world, tmp_path, capsys, code):
    (tmp_path / "set.py").write_text(SET.format(textwrap.dedent(code).strip("\n")))
    Show(["lcxl3", "lcxl"], virtual=True, fps=10).play(tmp_path / "set.py")
    world.run(2)
    return capsys.readouterr().err.splitlines()


@pytest.mark.parametrize(
    ("code", "line", "hint"),
    [
        ("def drop(f):\n    print(1 / 0)\n    f.leds = hvs(0)", 6, "Did you mean 'hsv'?"),
        ("drop = lambda f: [pulse(n) for n in f.x]", 4, "Write 'from lcxl_anim import pulse' first."),
        ("def helper(): return np.pi\ndef drop(f): helper()", 4, "Write 'import numpy as np' first."),
        ("class Dot:\n    def draw(self, level): return levl\ndef drop(f): Dot()", 5, "Did you mean 'level'?"),
    ],
)
def test_a_scene_that_is_still_to_come_gets_one_warning_with_its_line(world, tmp_path, capsys, code, line, hint):
    [message] = get_messages(world, tmp_path, capsys, code)
    assert message.startswith(f"Warning: set.py, line {line}, in ") and message.endswith(hint)


@pytest.mark.parametrize(
    "code",
    [
        "def unused(): typo\ndef drop(f): later(len(f.x))\ndef later(n): pass",
        "def drop(f):\n    global count\n    count = 0 if f.beat < 1 else count + 1",
        "def drop(f):\n    try:\n        maybe\n    except NameError:\n        pass",
        "def drop(f):\n    class Inner:\n        a = 1\n        b = a",
    ],
)
def test_code_that_is_right_gets_no_warning(world, tmp_path, capsys, code):
    assert get_messages(world, tmp_path, capsys, code) == []


def test_a_name_that_has_raised_an_error_gets_no_warning_as_well(world, tmp_path, capsys):
    messages = get_messages(world, tmp_path, capsys, "def verse(f): typo\ndrop = verse")
    assert messages[0].startswith("verse: NameError") and not any("Warning" in each for each in messages)


def test_a_scene_that_is_defined_again_at_the_prompt_is_checked(prompt, capsys):
    prompt("def verse(f): pass\ndef drop(f): pass", "show.play(scenes(verse, drop))", "def drop(f):\n    typo", "pass")
    assert "Warning: Cell In[5], line 2, in drop: name 'typo' is not defined." in capsys.readouterr().err
