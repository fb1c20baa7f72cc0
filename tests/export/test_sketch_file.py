"""`show.save`: the file must draw what the live show draws, whatever was typed on the way there."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from lcxl_anim import Show, render
from lcxl_anim.playback.source import find_bundled_sketches

DIM = """
    import functools
    def dim(level):
        def decorate(sketch):
            @functools.wraps(sketch)
            def dimmed(f):
                sketch(f)
                f.leds *= level
            return dimmed
        return decorate
"""
WAVE = "def wave(f): f.leds = hsv(f.x + f.beat / 4)"
HISTORIES = {
    "layers": [
        f"@show.play\n{WAVE}",
        "@show.play(blend='multiply', opacity=lambda f: sine(f.beat))\ndef bars(f): f.leds = f.y",
        "show.play(lambda f: f.grid[0].fill(1), name='top', blend='add', opacity=0.25)",
    ],
    "a function called main": ["@show.play\ndef main(f): f.leds = saw(f.beat)"],
    "main among others": [f"@show.play\n{WAVE}", "@show.play\ndef main(f): f.grid[1] = saw(f.beat)"],
    "constants and imports": [
        "import math, os.path\nfrom math import pi, cos as cosine",
        "from collections import deque\nimport PIL.ImageColor",
        "SPEED = 2 * pi; TINTS = {'a': (1, 0, 0), 'b': [0, 0.5, 1]}; LEVELS = np.linspace(0, 1, 8)",
        "LAST = deque([1], 4)",
        "kick = steps('x..x', swing=0.1); TEXT = 'it\\'s \"é\"\\n'; BLANK = np.zeros((64, 128)); INF = -math.inf",
        """
        @show.play
        def mixed(f):
            f.leds = np.array(TINTS['b']) * abs(cosine(f.beat * SPEED)) * kick.envelope(f.beat) * LAST[0]
            f.grid[0, :, 0] = LEVELS * len(os.path.basename(TEXT)) / 10 + BLANK[0, 0] + math.exp(INF)
            f.grid[1] = np.array(PIL.ImageColor.getrgb('teal')) / 255
        """,
    ],
    "closures": [
        """
        def stripe(row, tint):
            def draw_stripe(f):
                f.grid[row] = np.multiply(tint, pulse(f.beat - row / 8))
            return draw_stripe
        """,
        "show.play(stack([stripe(row, hsv(row / 8)) for row in range(4)]))",
        "def stripe(row, tint): raise NotImplementedError",
    ],
    "lambdas": [
        "a, b = lambda f: f.grid[0].fill(1), lambda f: f.grid[1].fill(saw(f.beat))",
        "rows = [lambda f, row=row: f.grid[row].fill(row / 8) for row in range(2, 5)]",
        "show.play(stack(b, a, *rows, (lambda n: lambda f: f.grid[n].fill(0.3))(6)))",
    ],
    "a default whose variable has changed": [
        "level = 0.25\ndef flat(f, level=level, *, scale=[2]): f.leds = level * scale[0]",
        "level = 1; show.play(flat)",
    ],
    "decorators": [DIM, f"@show.play\n@dim(0.5)\n@mirror\n{WAVE}"],
    "a decorator that has changed": [DIM, "x = 0.3", f"@dim(x)\n{WAVE}", "x = 1; dim = None; show.play(scenes(wave))"],
    "a cached helper": [
        "from functools import cache, partial\n@cache\ndef table(n): return np.arange(n) / n",
        "def ramp(power, f): f.grid[:, :, 2] = table(8) ** power",
        "show.play(partial(ramp, 2))",
    ],
    "a redefined helper": [
        "def tint(f): return hsv(0.1)",
        "@show.play\ndef wash(f): f.leds = tint(f)",
        "def tint(f): return hsv(f.beat / 4)",
        "def tint(f): return typo",
    ],
    "a failed version": [WAVE, "show.play(sequence((wave, 4)))", "def wave(f): f.leds = typo", "def oops(:"],
    "a failed layer": [f"@show.play\n{WAVE}", "@show.play\ndef broken(f): typo"],
    "a part that never worked": [WAVE, "def broken(f): typo", "show.play(stack(wave, broken))"],
    "an undone version": [WAVE, "show.play(wave)", "def wave(f): f.leds = 1 + 0 * typo.real; typo", "show.undo()"],
    "magics": [
        "%time LEVEL = 0.5\ndef first(f):\n    f.grid[0] = LEVEL  # half\n%pwd",
        "%%time\ndef second(f):\n    f.grid[1] = saw(f.beat)",
        "show.play(stack(first, second))",
    ],
    "classes": [
        "from dataclasses import dataclass\nfrom enum import Enum\nfrom typing import NamedTuple",
        "class Kind(Enum):\n    LOW = 0.2\n    HIGH = 0.9\nclass Spot(NamedTuple):\n    row: int\n    col: int",
        "@dataclass\nclass Dot:\n    spot: Spot\n    kind: Kind = Kind.LOW",
        """
        class Base:
            gain = 0.5
            def __init__(self, speed):
                self.period = 1 / speed
        class Blink(Base):
            def __call__(self, f):
                f.grid[DOT.spot] = DOT.kind.value * self.gain * saw(f.beat / self.period)
            def edge(self, f):
                f.grid[:, 0] = self.period
        """,
        "DOT = Dot(Spot(2, 3), Kind.HIGH); blink = Blink(2); show.play(stack(blink, blink.edge))",
    ],
    "functions that refer to each other": [
        "def a(f): f.grid[0] = len(ALL) / 4 * saw(f.beat)\ndef b(f): ALL[0](f)\nALL = [a, b]",
        "def fall(n): return 1 if n == 0 else fall(n - 1) / 2",
        "show.play(stack(b, lambda f: f.grid[3].fill(fall(2))))",
    ],
    "an object that two closures share": [
        """
        def pair():
            box = {}
            return (lambda f: box.update(level=saw(f.beat))), (lambda f: f.leds.fill(box['level']))
        """,
        "show.play(stack(*pair()))",
    ],
    "text that spans lines": [
        'def sign(level):\n    def draw_sign(f):\n        f.leds = level * len("""a\n  b""") / 9\n    return draw_sign',
        "show.play(sign(1))",
    ],
    "files with the same names": [
        "%%writefile one.py\nLEVEL = 0.3\ndef tint(): return LEVEL\ndef main(f): f.grid[0] = tint()",
        "%%writefile two.py\nimport numpy as np\nLEVEL = 0.6\nBIG = np.linspace(0, 1, 9999)\ncount = 0\n"
        "def tint(): return LEVEL * BIG[5000]\ndef main(f):\n    global count\n    count = 1\n    f.grid[1] = tint()",
        "show.play('one.py'); show.play('two.py'); count = 0; LEVEL = 0.9",
        "@show.play\ndef mine(f):\n    global count\n    count = len(f'{LEVEL}')\n    f.grid[2] = LEVEL / count",
        "%%writefile one.py\ndef main(f) typo",
    ],
    "a file with a part replaced": ["show.play('gig')", "def intro(f): f.leds = hsv(f.y + f.beat)"],
    "changed attributes": [
        "from collections import namedtuple\nSpot = namedtuple('Spot', 'row col', defaults=[1])",
        "class Config:\n    hue = 0\n    level = 1",
        "@show.play\ndef dot(f): f.grid[Spot(2)] = hsv(Config.hue, 1, Config.level)",
        "Config.hue = 0.5",
    ],
    "arrays from arithmetic": [
        "N = 64; Y, X = np.mgrid[0:N, 0:128] / 128\nSMALL = np.arange(8.0); COUNT = 1",
        "@show.play\ndef ramp(f): f.grid = (X + Y)[:8, :8] + SMALL / 20 + COUNT / 9",
        "SMALL[3] = 0; COUNT = COUNT + 1",
    ],
    "a function from a module": [
        "%%writefile saved_stars.py\nimport numpy as np\nSTARS = np.random.rand(64, 128)\ndef stars(): return STARS",
        "import sys; sys.path.append('.'); from saved_stars import stars",
        "@show.play\ndef sky(f): f.grid = stars()[:8, :8]",
    ],
    "a picture": [WAVE, "show.play(stack(wave, layer(picture('logo.png', 'grid'), 'multiply')))"],
}


def assert_draws_the_same(show, world, path, device="launchpad-x"):
    """Stop the show at several beats, and compare its frame with that of the saved file."""
    saved = render(path, device, beats=2, fps=8)
    show.transport.stop()
    for frame in (1, 2, 7):
        show.transport.seek(saved.beats[frame])
        world.run(0.2)
        assert show.snapshot().leds.any()
        np.testing.assert_allclose(show.snapshot().leds, saved.leds[frame], atol=1e-5)


@pytest.mark.parametrize("name", HISTORIES)
def test_the_file_draws_what_the_show_draws(prompt, world, name):
    Image.new("RGB", (8, 8), "orange").save("logo.png")
    prompt("unrelated = 5\ndef unused(f): return unrelated", *HISTORIES[name])
    prompt["show"].save("jam.py")
    text = Path("jam.py").read_text("utf-8")
    print(text)
    assert not any(word in text for word in ("unrelated", "typo", "show.p", "get_ipython", "_saved_"))
    assert_draws_the_same(prompt["show"], world, "jam.py")


@pytest.mark.parametrize("name", find_bundled_sketches())
def test_every_bundled_sketch_can_be_saved(world, tmp_path, name):
    show = Show(virtual=True, fps=5)
    show.play(name)
    show.save(tmp_path / "saved.py")
    np.testing.assert_array_equal(render(tmp_path / "saved.py", fps=2).leds, render(name, fps=2).leds)


BROKEN_SCENE = [
    "def tint(): return 'red'",
    "def verse(f): f.leds = 'blue'",
    "def drop(f): f.leds = tint()",
    "show.play(scenes(drop, verse))",
    "def drop(f): f.leds = tint() + 'dish'",
    "show.scene('verse')",
]


@pytest.mark.parametrize(
    "edits",
    [
        ["show.play(scenes(drop, verse, lambda f: 'green'))"],
        ["def verse(f): f.leds = 'cyan'", "def verse(f): f.leds = 'white'"],
    ],
)
def test_a_failed_attempt_is_still_left_out_after_other_edits(prompt, capsys, edits):
    prompt(*BROKEN_SCENE, *edits)
    assert "drop (failed)" in repr(prompt["show"])
    prompt["show"].save("jam.py")
    assert "The newest version of drop does not work" in capsys.readouterr().out
    assert "dish" not in Path("jam.py").read_text()


@pytest.mark.parametrize("edit", ["def drop(f): f.leds = 'mended' and 'red'", "def tint(): return 'mended'"])
def test_a_scene_that_has_been_edited_since_it_failed_is_saved_as_it_is(prompt, edit):
    prompt(*BROKEN_SCENE, edit, "def verse(f): f.leds = 'cyan'")
    assert "failed" not in repr(prompt["show"])
    prompt["show"].save("jam.py")
    assert "mended" in Path("jam.py").read_text()


def test_the_file_is_what_a_person_would_write(prompt, capsys):
    prompt(
        "SPEED = np.pi / 2  # Turns.",
        "# The pulse.\ndef glow(f):\n    # A comment stays.\n    return pulse(f.beat * SPEED)",
    )
    prompt("def verse(f): f.leds = glow(f)", "@show.play\ndef drop(f): f.leds = np.sin(f.x)")
    prompt("show.stop(); show.play(scenes(verse, drop, quantize=4)); show.play(drop, blend='add', opacity=0.5);")
    prompt("show.bpm = 132; show.save('my jam.py')")
    assert Path("my jam.py").read_text().split("\n\n", 2)[2] == (
        "import numpy as np\n\nfrom lcxl_anim import layer, pulse, scenes, stack\n\nSPEED = np.pi / 2  # Turns.\n\n\n"
        "# The pulse.\ndef glow(f):\n    # A comment stays.\n    return pulse(f.beat * SPEED)\n\n\n"
        "def verse(f): f.leds = glow(f)\n\n\ndef drop(f): f.leds = np.sin(f.x)\n\n\n"
        'main = stack(scenes(verse, drop, quantize=4), layer(drop, "add", 0.5))\n'
    )
    command = shlex.split(capsys.readouterr().out.splitlines()[-1])
    assert command == [
        "lcxl-anim",
        "run",
        "my jam.py",
        "--device",
        "launchpad-x",
        "--bpm",
        "132",
        "--fps",
        "20",
        "--virtual",
    ]


def test_the_printed_command_plays_it_with_its_parameters_in_another_process(prompt, capsys):
    Path("lib").mkdir()
    Path("lib/my_colors.py").write_text("NAME = 'from my module'")
    prompt("import sys; sys.path.append('lib'); import my_colors")
    prompt("@show.play\ndef wash(f): print(my_colors.NAME, f.param('level', 0, 9), f.param('w', choices=[sine, saw]))")
    prompt("show.params['level'] = 7; show.params['w'] = saw")
    prompt("show.save('jam.py')", seconds=0)
    assert json.loads(Path("jam.json").read_text())["params"]["level"]["value"] == 7
    _, *arguments = shlex.split(capsys.readouterr().out.splitlines()[-1])
    output = subprocess.check_output([sys.executable, "-m", "lcxl_anim", *arguments, "--seconds", "0.3"], text=True)
    assert output.startswith("from my module 7.0 <function saw")


@pytest.mark.parametrize("change", ["pass", "os.mkdir('other'); os.chdir('other')", "os.remove('jam.json')"])
def test_the_parameters_are_beside_the_file_although_the_show_remembers_them_under_that_name(prompt, change):
    prompt("import os; show = Show(virtual=True, remember='jam.json'); show.play(lambda f: f.param('level'))")
    prompt(change)
    prompt("show.params['level'] = 0.25; show.save('jam.py')", seconds=0)
    assert json.loads(Path("jam.json").read_text())["params"]["level"]["value"] == 0.25


@pytest.mark.parametrize("existing", ["jam.py", "jam.json"])
def test_nothing_is_overwritten_unless_that_is_asked_for(prompt, existing):
    prompt("show.play(lambda f: f.param('level'))")
    Path(existing).write_text("mine")
    with pytest.raises(FileExistsError, match=rf"{existing} exists already.*overwrite=True"):
        prompt["show"].save("jam.py")
    assert [each.name for each in Path().glob("jam.*")] == [existing] and Path(existing).read_text() == "mine"
    prompt["show"].save("jam.py", overwrite=True)
    assert "level" in Path(existing).read_text()


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("thing = open(sys.executable, 'rb'); thing.close()", "thing is, or holds, an open file. Read"),
        ("thing = {'a': [np.random.rand(64, 128)]}", "thing is, or holds, an array of 8,192 numbers"),
        ("thing = show", "write f.show"),
        ("thing = (n for n in [1])", "the type generator. Make it in a function"),
        ("thing = eval('lambda: 98765')", "source is not to be found"),
        ("thing = []; thing.append(thing)", "would not load"),
        (
            "def pair():\n n = 0\n def up():\n  nonlocal n\n  n += 1\n return up, lambda: n\nthing = pair()",
            "n is a nonlocal variable of several functions",
        ),
    ],
)
def test_what_cannot_be_written_is_named_and_no_file_is_left(prompt, cell, words):
    prompt("import sys", cell, "@show.play\ndef wash(f): thing")
    with pytest.raises(ValueError, match=r"jam\.py is not saved") as refusal:
        prompt["show"].save("jam.py")
    assert words in str(refusal.value) and not list(Path().glob("*jam*"))


def test_a_save_waits_for_a_new_version_and_keeps_a_broken_scene_out(prompt, world, capsys):
    prompt(WAVE, "def drop(f): f.leds = 0.5", "show.play(scenes(drop, wave))", "show.scene('wave')")
    prompt("def drop(f): f.leds = typo", "def wave(f): f.leds = 0.25", "show.save('jam.py')", seconds=0)
    assert "0.25" in Path("jam.py").read_text() and "0.5" in Path("jam.py").read_text()
    assert "The newest version of drop does not work" in capsys.readouterr().out


def test_a_layer_that_is_given_to_one_controller_stays_on_that_model(prompt):
    prompt("show = Show(['lcxl3', 'launchpad-x'], virtual=True, fps=20)", WAVE, "show.play(wave)")
    prompt("show.play(lambda f: 'black', device='lcxl3', blend='multiply', opacity=0.5)", "show.save('jam.py')")
    assert render("jam.py", "lcxl3").leds.max() == 0.5 and render("jam.py", "launchpad-x").leds.max() == 1


@pytest.mark.parametrize(("path", "words"), [("jam.mp4", "ends in .py"), ("jam.py", "nothing is playing")])
def test_a_wrong_suffix_and_an_empty_show_are_refused(prompt, path, words):
    with pytest.raises(ValueError, match=words):
        prompt["show"].save(path)


def test_a_scene_that_is_broken_before_it_has_played_is_saved_with_its_earlier_code(prompt, world):
    prompt(WAVE, "def drop(f): f.leds = 'blue'", "show.play(scenes(wave, drop))", "def drop(f): f.leds = 'bleu'")
    prompt("show.scene('drop')")
    prompt["show"].save("jam.py")
    assert "'blue'" in Path("jam.py").read_text()
