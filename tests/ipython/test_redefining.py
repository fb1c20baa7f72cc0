"""Defining a function again at the prompt, while it plays."""

import numpy as np
import pytest

from tests.support.helpers import BLACK, BLUE, GREEN, RED

RED_VERSE = "def verse(f): f.leds = 'red'"
BLUE_VERSE = "def verse(f): f.leds = (0, 0, 1)"
DIM = """
    import functools
    def dim(sketch):
        @functools.wraps(sketch)
        def dimmed(f):
            sketch(f)
            f.leds *= 0.5
        return dimmed
"""
SETS = [
    "verse",
    "stack(lambda f: None, scenes(mirror(verse), lambda f: None))",
    "sequence((speed(layer(verse, 'add'), 2), 64), name='song')",
    "scenes({(-1, 3): stack([region(verse, rows=0)])})",
    "functools.partial(lambda sketch, f: sketch(f), verse)",
    "(lambda inner: lambda f: inner(f))(verse)",
    "lambda f: verse(f)",
    "lambda f: stack(verse)(f)",
    "lambda f: song(f)",
    "lambda f: listed[0](f)",
]


@pytest.mark.parametrize("expression", SETS)
def test_it_takes_over_on_the_next_beat_and_a_typo_changes_nothing(prompt, world, capsys, expression):
    prompt("import functools", RED_VERSE, "song = scenes(verse); listed = [verse]", f"show.play({expression});")
    show = prompt["show"]
    world.run_to(show, int(show.beat) + 1.1)
    prompt(BLUE_VERSE, seconds=0.1)
    assert capsys.readouterr().out == "Replaced verse.\n"
    assert prompt.color == RED
    world.run(0.4)
    assert prompt.color == BLUE
    prompt("def verse(f): f.leds = typo")
    assert prompt.color == BLUE
    assert capsys.readouterr().err.count("'typo' is not defined") == 1
    prompt("def verse(f): f.leds = 0, 1, 0")
    assert prompt.color == GREEN and not show._engine.notices.unresolved


def test_a_part_keeps_its_state_and_its_scene(prompt):
    counter = "def drop(f): f.state.n = f.state.get('n', 0) + 1; seen.append(({0}, f.state.n))"
    prompt("seen = []", RED_VERSE, counter.format(1), "show.play(stack(scenes(verse, drop)))", "show.scene('drop')")
    prompt(counter.format(2), BLUE_VERSE)
    assert {version for version, _ in prompt["seen"]} == {1, 2}
    assert [count for _, count in prompt["seen"]] == list(range(1, len(prompt["seen"]) + 1))


def test_a_function_that_calls_a_broken_helper_plays_on_with_the_old_one(prompt):
    prompt("def tint(): return 'red'", "def verse(f): f.leds = tint()", "show.play(verse)", "def tint(): return typo")
    assert prompt.color == RED and not prompt["show"]._engine.layers.playing["verse"].last_pool.root.has_failed
    prompt("def tint(): return mine", "mine = 0, 1, 0", "def tint(): return mine")
    assert prompt.color == GREEN
    prompt("mine = 0, 0, 1")
    assert prompt.color == BLUE


def test_variables_stay_live_after_a_cell_that_defines_nothing_after_all(prompt):
    prompt("level = 1", "def tint(): return level", "show.play(lambda f: f.leds.fill(tint()))")
    prompt("1 / 0\ndef tint(): return 0.5", "level = 0")
    assert prompt.color == BLACK


@pytest.mark.parametrize(
    ("first", "played", "second", "blue"),
    [
        (RED_VERSE, "dim(verse)", BLUE_VERSE, 0.5),
        (f"@dim\n{RED_VERSE}", "stack(verse)", f"@dim\n{BLUE_VERSE}", 0.5),
        (f"@dim\n{RED_VERSE}", "stack(verse)", BLUE_VERSE, 1),
        ("verse = lambda f: 'red'", "stack(verse)", "verse = lambda f: (0, 0, 1)", 1),
        (RED_VERSE, "stack(verse)", f"%%time\n{BLUE_VERSE}", 1),
        (RED_VERSE, "stack(verse)", "verse = stack(lambda f: (0, 0, 1), name='verse')", 1),
    ],
)
def test_decorators_are_neither_lost_nor_doubled(prompt, first, played, second, blue):
    prompt(DIM, first, f"show.play({played})", second)
    assert prompt.color == (0, 0, blue)


def test_an_opacity_function_is_replaced_too(prompt):
    prompt(RED_VERSE, "def level(f): return 1", "show.play(verse, opacity=level)", "def level(f): return 0.5")
    assert prompt.color == (0.5, 0, 0)


def test_other_assignments_replace_nothing(prompt, capsys):
    prompt(RED_VERSE, "def other(f): f.leds = 1", "chosen = verse", "mix_ = stack(chosen)", "show.play(mix_);")
    prompt("chosen = other", "mix_ = stack(other)", "def unrelated(f): pass", "from lcxl_anim import pulse as verse")
    assert prompt.color == RED and "Replaced" not in capsys.readouterr().out


def test_playing_it_again_keeps_the_options_that_were_given(prompt, world, capsys):
    prompt(f"@show.play\n{RED_VERSE}", f"@show.play(quantize=16)\n{BLUE_VERSE}")
    assert prompt.color == RED and "Replaced" not in capsys.readouterr().out
    world.run_to(prompt["show"], 16.1)
    assert prompt.color == BLUE


def test_undo_goes_back_and_the_next_definition_still_takes_over(prompt):
    prompt(RED_VERSE, "show.play(stack(verse))", BLUE_VERSE, "show.undo()")
    assert prompt.color == RED
    prompt("def verse(f): f.leds = 0, 1, 0")
    assert prompt.color == GREEN


def test_undo_names_the_function_that_it_has_taken_back(prompt, capsys):
    prompt(RED_VERSE, "def drop(f): pass", "show.play(scenes(verse, drop));", BLUE_VERSE, "def drop(f): f.leds = 1")
    capsys.readouterr()
    prompt("show.undo()")
    assert (prompt.color, capsys.readouterr().out) == (BLUE, "Undid the change to drop.\n")
    prompt("show.undo()")
    assert (prompt.color, capsys.readouterr().out) == (RED, "Undid the change to verse.\n")
    prompt("show.play(scenes(verse));", "show.undo()")  # This edit replaces no function.
    assert (prompt.color, capsys.readouterr().out) == (RED, "")


@pytest.mark.parametrize(
    ("cell", "words"),
    [("show.scene(blue)", "'plain' or 'plain 2'"), ("show.replace(wash('cyan'))", "2 different functions")],
)
def test_one_of_several_sketches_from_one_function_is_not_taken_for_the_others(prompt, cell, words):
    prompt("def wash(color):\n    def plain(f): f.leds = color\n    return plain")
    prompt("red = wash('red'); blue = wash('blue'); show.play(scenes(red, blue));")
    assert words in str(prompt(cell).error_in_exec)
    assert prompt.color == RED
    prompt("show.stop(); show.play(stack(red, red));", "show.replace(blue);")
    assert prompt.color == BLUE


def test_a_part_of_a_file_is_replaced_in_every_song(prompt):
    prompt("show.play('gig')", "def intro(f): f.leds = 0, 0, 1", "show.scene('Neon')", seconds=2.1)
    assert prompt.color == BLUE and "Neon (playing)" in repr(prompt["show"])


def test_without_the_extension_only_show_replace_changes_anything(prompt):
    prompt("%unload_ext lcxl_anim", RED_VERSE, "show.play(stack(verse))", BLUE_VERSE)
    assert prompt.color == RED
    prompt("show.replace(verse)", "show.replace(verse)")
    assert prompt.color == BLUE
    prompt(
        "def tint(): return 'red'", "@show.replace\ndef verse(f): f.leds = tint()", "@show.replace\ndef tint(): typo"
    )
    assert prompt.color == RED
    error = prompt("def vers(f): pass\nshow.replace(vers)").error_in_exec
    assert "nothing called 'vers' is playing (did you mean 'verse'?); the functions are tint, verse" in str(error)


def test_every_controller_and_every_note_follows(prompt, world):
    synth = world.plug(name="Synth 129:0")
    prompt("show = Show(['lcxl3', 'launchpad'], virtual=True, midi_out='synth', fps=20)")
    prompt("def bass(f): f.note(36, when=1)", "show.play(scenes(bass))", "def bass(f): f.note(48, when=1)", seconds=2)
    times = [time for time, message in synth.log if message[0] == 0x90]
    pitches = [message[1] for _, message in synth.log if message[0] == 0x90]
    assert pitches == sorted(pitches) and set(pitches) == {36, 48}
    assert np.allclose(np.diff(times), 0.5, atol=0.005)


@pytest.mark.parametrize("cell", ["show.stop('dott')", "show.params['dott']", "show.scene('dott')", "render('dott')"])
def test_a_refusal_shows_its_message_alone(prompt, capsys, cell):
    prompt(RED_VERSE, "show.play(scenes(verse));", cell)
    lines = "".join(capsys.readouterr()).strip().splitlines()
    assert len(lines) == 1 and "dott" in lines[0]


def test_a_long_cell_keeps_its_line_and_the_users_own_errors_keep_their_tracebacks(prompt, capsys):
    prompt("a = 1\nshow.stop('dott')")
    text = "".join(capsys.readouterr())
    assert "line 2" in text and "layers.py" not in text
    prompt("def mine(): int('x')", "mine()")
    assert "in mine" in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    "cells",
    [
        [
            "rows = []\nfor n in range(2):\n    def row(f, n=n): f.grid[n] = 1\n    rows += [row]\n"
            "show.play(stack(rows))"
        ],
        ["for n in range(2):\n    @show.play(name=f'r{n}')\n    def row(f, n=n): f.grid[n] = 1"],
        [
            "def make(n): return lambda f: f.grid[n].fill(1)",
            *(f"s = make({n}); show.play(s, name='r{n}')" for n in (0, 1)),
        ],
    ],
)
def test_functions_that_only_share_a_name_or_a_variable_all_play(prompt, cells):
    prompt(*cells)
    assert prompt["show"].snapshot().grid[:2].all()


def test_a_files_main_and_its_helpers_are_not_replaced_by_chance(prompt, capsys):
    prompt("show.play('plasma'); show.play('gig');", "def main(f): pass", "def waves(f): pass", "def drop(f): pass")
    assert capsys.readouterr() == ("Replaced drop in gig.\n", "")


def test_a_decorator_need_not_keep_the_name(prompt):
    prompt("def plain(sketch): return lambda f: sketch(f)", f"@plain\n{RED_VERSE}", "show.play(stack(verse))")
    prompt(f"@plain\n{BLUE_VERSE}")
    assert prompt.color == BLUE
