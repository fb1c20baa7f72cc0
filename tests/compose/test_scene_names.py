"""Choosing scenes by name, from the prompt and from sketches, and seeing them in the previews."""

import pytest

from lcxl_anim import Show, mirror, render, scenes, speed, stack
from lcxl_anim.engine.view import EngineView
from tests.support.helpers import BLUE, GREEN, RED, all_are, fill
from tests.support.synth import Synth, playing

VERSE = fill(RED, "verse")
DROP = fill(BLUE, "drop")


def get_menus(show):
    menus = EngineView(show._engine).get_state().scene_menus
    return [(menu.names[menu.playing], None if menu.queued is None else menu.names[menu.queued]) for menu in menus]


def test_a_scene_is_queued_and_starts_on_its_boundary_on_every_controller(world):
    show = Show(["lcxl3", "launchpad"], virtual=True)
    show.play(speed(scenes(VERSE, DROP, quantize=4), 2))
    world.run_to(show, 0.5)
    show.scene("drop")
    world.run_to(show, 1.5)
    assert get_menus(show) == [("verse", "drop")]
    assert repr(show).splitlines()[1:] == ["  scenes", "    verse (playing)", "    drop (queued)"]
    world.run_to(show, 2.1)
    assert get_menus(show) == [("drop", None)]
    assert all(all_are(renderer.last_offered.pictures[0].leds[0], BLUE) for renderer in show._engine.renderers)


def test_a_set_starts_with_a_scene_that_is_chosen_straight_after_play(world):
    show = Show(virtual=True)
    show.play(scenes(VERSE, DROP, quantize=64))
    show.scene(DROP)
    assert all_are(show.snapshot().grid[0], BLUE)


def test_a_scene_inside_another_one_brings_that_with_it_but_the_one_that_plays_comes_first(world):
    show = Show(virtual=True)
    outro = fill(GREEN, "outro")
    show.play(scenes(scenes(VERSE, DROP, name="one"), stack(scenes(VERSE, DROP, outro), name="two")))
    for name, expected in [("drop", "one drop"), ("outro", "two outro"), ("drop", "two drop"), ("one", "one verse")]:
        world.run(0.1)
        show.scene(name)
        world.run(0.6)
        assert " ".join(playing for playing, _ in get_menus(show)) == expected


def test_scenes_of_one_name_are_numbered_and_an_unknown_name_lists_them(world):
    show = Show(virtual=True)
    with pytest.raises(ValueError, match="no scenes are playing"):
        show.scene("drop")
    inner = scenes(stack(VERSE), stack(DROP), mirror(DROP))
    show.play(lambda f: inner(f))
    world.run(0.1)
    with pytest.raises(ValueError, match=r"did you mean 'drop'\?\); the choices are stack, stack 2, drop$"):
        show.scene("dorp")


@pytest.mark.parametrize("device", ["lcxl3", ["launchpad", "lcxl3", "launchpad-x"]])
@pytest.mark.parametrize("fps", [10, 60])
def test_a_sketch_changes_scene_on_the_very_beat_on_any_rig(world, device, fps):
    def conduct(f):
        if f.every(2):
            f.show.scene("high" if f.beat % 4 > 1 else "low")

    synth = Synth(world, device, fps=fps)
    low = stack(playing(40, when=1), name="low")
    high = stack(playing(80, when=1), name="high")
    synth.play(stack(conduct, scenes(low, high)), to=7.5)
    assert [note.number for note in synth.notes()][-8:] == [40, 40, 80, 80] * 2


def test_a_render_follows_a_sketchs_change_of_scene():
    def conduct(f):
        if f.beat > 0.5 and f.every(0.75):
            f.show.scene("drop")

    grid = render(stack(scenes(VERSE, DROP), conduct), beats=2, fps=8).grid
    assert all_are(grid[:4, 0], RED) and all_are(grid[4:, 0], BLUE)


def test_a_request_costs_one_extra_frame_and_no_more(world):
    show = Show(virtual=True)
    show.play(scenes(VERSE, DROP))
    show.scene("drop")
    world.run(2)
    assert show.stats.frames < 125
