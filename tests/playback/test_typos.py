"""Warnings of undefined names in code that has not run."""

import textwrap

import pytest

from lcxl_anim import Show
from lcxl_anim.playback import services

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


def test_a_check_in_the_middle_of_the_first_frame_gives_no_warning_either(world, tmp_path, capsys, monkeypatch):
    """The check runs on the ports thread, which may wake while the frame thread is still describing the error."""
    make_failure = services.make_failure

    def check_and_make_failure(*arguments):
        show._engine.step_ports(show._engine.timer.now())
        return make_failure(*arguments)

    monkeypatch.setattr(services, "make_failure", check_and_make_failure)
    show = Show(virtual=True, fps=10)
    show.play(lambda f: typo)  # noqa: F821
    world.run(1)
    assert capsys.readouterr().err.count("name 'typo' is not defined") == 1


def test_an_error_in_one_layer_does_not_hide_the_same_typo_in_another(world, tmp_path, capsys):
    show = Show(virtual=True, fps=10)
    show.play(lambda f: typo, name="first")  # noqa: F821
    world.run(1)
    (tmp_path / "set.py").write_text(SET.format("def drop(f): typo"))
    show.play(tmp_path / "set.py")
    world.run(3)
    assert "Warning: set.py, line 4, in drop: name 'typo'" in capsys.readouterr().err


def test_a_scene_that_is_defined_again_at_the_prompt_is_checked(prompt, capsys):
    prompt("def verse(f): pass\ndef drop(f): pass", "show.play(scenes(verse, drop))", "def drop(f):\n    typo", "pass")
    assert "Warning: Cell In[5], line 2, in drop: name 'typo' is not defined." in capsys.readouterr().err
