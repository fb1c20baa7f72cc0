"""A part is known by its name, so it keeps its state, its versions and its scene from save to save."""

import itertools

import pytest

from lcxl_anim import Show, launch, layer, mirror, scenes, sequence, speed, stack
from tests.support.helpers import BLUE, GREEN, RED, all_are, fill

LAUNCHPAD_X = "launchpad-x"


def make_counter(counts):
    def counter(f):
        f.state.frames = f.state.get("frames", 0) + 1
        counts.append(f.state.frames)
        f.leds = RED

    return counter


def other(f):
    pass


WRAPPERS = {
    "plain": lambda sketch: sketch,
    "stack": lambda sketch: stack(sketch, other),
    "neighbours": lambda sketch: stack(other, lambda f: None, sketch),
    "nested": lambda sketch: stack(stack(layer(mirror(speed(sketch, 2)), "add")), other),
    "scenes": lambda sketch: scenes(sketch, other),
    "sequence": lambda sketch: sequence((sketch, 64), (other, 4)),
}


@pytest.mark.parametrize(("before", "after"), list(itertools.permutations(WRAPPERS, 2)))
def test_a_part_keeps_its_state_when_it_is_wrapped_or_moved(world, before, after):
    counts = []
    show = Show(LAUNCHPAD_X, virtual=True, fps=10)
    for wrapper in (before, after):
        show.play(WRAPPERS[wrapper](make_counter(counts)), name="set")
        world.run(0.8)
    assert counts == list(range(1, len(counts) + 1))
    assert len(counts) > 12


def test_scenes_keep_their_choice_when_they_are_put_into_a_stack(world):
    gear = world.plug(LAUNCHPAD_X)
    show = Show()
    show.play(scenes(fill(RED, "intro"), fill(GREEN, "drop")), name="set")
    world.run(0.1)
    gear.tap("pad", 7, 1)
    world.run(1)
    show.play(stack(other, scenes(fill(RED, "intro"), fill(BLUE, "drop"))), name="set")
    world.run(1)
    assert all_are(gear.grid[0], BLUE)


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_overlapping_launches_each_keep_their_own_state_when_they_are_wrapped(world, wrapper):
    gear = world.plug(LAUNCHPAD_X)
    show = Show()
    seen = {}

    def voice(f):
        seen[f.trigger.col] = f.state.setdefault("col", (f.trigger.col, f.t))

    show.play(launch({"pad": voice}, "toggle"), name="set")
    for col in (1, 2, 3):
        world.run(0.1)
        gear.tap("pad", 2, col)
    world.run(0.1)
    before = dict(seen)
    seen.clear()
    show.play(WRAPPERS[wrapper](launch({"pad": voice}, "toggle")), name="set", quantize=0)
    world.run(0.1)
    assert seen == before and len(seen) == 3


@pytest.mark.parametrize("is_grouped_first", [False, True])
@pytest.mark.parametrize("chosen", ["verse", "chorus", "outro"])
def test_the_chosen_scene_plays_on_when_scenes_are_grouped_or_taken_out_of_a_group(world, is_grouped_first, chosen):
    colors = {"verse": RED, "chorus": GREEN, "outro": BLUE}
    gears = [world.plug(LAUNCHPAD_X), world.plug("launchpad-mk2", number=24)]
    show = Show([LAUNCHPAD_X, "launchpad-mk2"])

    def play(is_grouped):
        verse, chorus, outro = (fill(color, name) for name, color in colors.items())
        show.play(scenes(scenes(verse, chorus), outro) if is_grouped else scenes(verse, chorus, outro), name="set")

    play(is_grouped_first)
    show.scene(chosen)
    world.run(1.2)
    play(not is_grouped_first)
    world.run(1)
    assert all(all_are(gear.grid[0], colors[chosen]) for gear in gears)


def test_named_songs_keep_a_tuned_parameter_when_they_are_played_again_in_another_order(world):
    def song(title, default):
        def verse(f):
            f.param("glow", default=default)

        return stack(verse, name=title)

    show = Show(virtual=True)
    show.play(scenes(song("Moss", 0.2), song("Ember", 0.8)))
    show.params["glow"] = 0.5
    show.stop()
    show.play(scenes(song("Ember", 0.8), song("Moss", 0.2)))
    world.run(0.5)
    assert show.params["glow"] == 0.5


def test_names_distinguish_the_parts_that_one_function_makes(world):
    def song(title):
        def verse(f):
            seen[title] = f.state.setdefault("title", title)

        return stack(verse, name=title)

    seen = {}
    show = Show(virtual=True)
    for titles in (["Moss", "Ember"], ["Neon", "Ember", "Moss"]):
        show.play(stack(*map(song, titles)), name="set")
        world.run(1)
    assert seen == {"Moss": "Moss", "Ember": "Ember", "Neon": "Neon"}


NAMED_COMBINATORS = {
    "stack": lambda sketch, name: stack(sketch, name=name),
    "sequence": lambda sketch, name: sequence((sketch, 4), name=name),
    "launch": lambda sketch, name: launch({(0, 0): sketch}, name=name),
    "scenes": lambda sketch, name: scenes(sketch, name=name),
    "layer": lambda sketch, name: layer(sketch, name=name),
}


@pytest.mark.parametrize("kind", NAMED_COMBINATORS)
def test_a_name_appears_in_the_repr_the_layers_and_errors(world, kind):
    def intro(f):
        raise RuntimeError

    gear = world.plug(LAUNCHPAD_X)
    show = Show()
    moss = show.play(NAMED_COMBINATORS[kind](intro, "Moss"))
    world.run(0.1)
    gear.tap("pad", 0, 0)
    world.run(0.1)
    assert repr(moss).endswith("name='Moss')>")
    assert show.layers == ["Moss"]
    assert "Moss" in show.errors[0].text.splitlines()[0]


@pytest.mark.parametrize("kind", NAMED_COMBINATORS)
@pytest.mark.parametrize("name", ["", " ", 3])
def test_a_name_must_be_text(kind, name):
    with pytest.raises(ValueError, match="name takes some text"):
        NAMED_COMBINATORS[kind](other, name)


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_undo_goes_back_past_a_typo_and_does_not_wait(world, wrapper):
    gear = world.plug(LAUNCHPAD_X)
    show = Show()
    for color in (RED, "typo", BLUE):
        show.play(WRAPPERS[wrapper](fill(color, "wash")), name="set", quantize=2)
        world.run(1.1)
    assert all_are(gear.grid[0], BLUE)
    show.undo()
    world.run(0.05)
    assert all_are(gear.grid[0], RED)


def test_undo_does_not_count_versions_that_failed(world):
    gear = world.plug(LAUNCHPAD_X)
    show = Show()
    for color in (GREEN, RED, "typo", "typo"):
        show.play(fill(color, "wash"), quantize=0)
        world.run(0.1)
    show.undo()
    world.run(0.05)
    assert all_are(gear.leds, GREEN)


def test_stop_removes_the_layer_that_plays_the_sketch(world):
    show = Show(virtual=True)
    show.play(stack(other))
    effects = show.play(stack(fill(RED)), name="fx")
    show.stop(effects)
    assert show.layers == ["stack"]


def test_a_layer_that_moves_to_another_controller_waits_for_its_beat_and_keeps_its_state(world):
    counts = []
    gears = [world.plug(LAUNCHPAD_X, number=number) for number in (20, 24)]
    show = Show([LAUNCHPAD_X, LAUNCHPAD_X])
    show.play(make_counter(counts), device=0)
    world.run_to(show, 1)
    show.play(make_counter(counts), device=1, quantize=4)
    world.run_to(show, 3.9)
    assert [gear.leds.any() for gear in gears] == [True, False]
    world.run_to(show, 4.1)
    assert [gear.leds.any() for gear in gears] == [False, True]
    assert counts == sorted(counts)
