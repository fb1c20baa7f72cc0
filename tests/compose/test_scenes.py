"""`scenes`: choosing, queueing and fading scenes, and the pads that show them."""

from typing import NamedTuple

import numpy as np
import pytest

from lcxl_anim import Show, mirror, region, render, scenes, sequence, speed, stack
from lcxl_anim.devices.catalog import MODELS
from tests.support.helpers import BLUE, GREEN, RED, all_are, fill

LAUNCHPAD_X = "launchpad-x"


class DrawnFrame(NamedTuple):
    """What one scene was given in one frame."""

    scene: str
    model: str
    beat: float
    is_bar_start: bool
    number: int  # This is 1 in the first frame after the scene starts.
    events: tuple
    has_held_pad: bool


class SceneRig:
    """A show on stand-in controllers. Any other attribute, such as `rig.a`, is a scene that records its frames."""

    def __init__(self, world, *ids, **options):
        ids = list(ids or [LAUNCHPAD_X])
        self.world = world
        self.seen = []
        self.gears = [world.plug(id, number=20 + 4 * n) for n, id in enumerate(ids)]
        self.show = Show(ids, **options)

    def __getattr__(self, name):
        def scene(f):
            f.state.frames = f.state.get("frames", 0) + 1
            self.seen.append(DrawnFrame(name, f.model, f.beat, f.every(4), f.state.frames, f.events, f.held.any()))

        scene.__name__ = name
        return scene

    def play(self, sketch, **options):
        self.show.play(sketch, name="set", quantize=0, **options)
        self.world.run(0.05)

    def press(self, col, at=None, on=0, row=-1):
        """Tap a pad of the controller with index `on`, now or at the beat `at`."""
        if at is not None:
            self.world.run_to(self.show, at)
        gear = self.gears[on]
        gear.tap("pad", row % gear.emulator.model.surface.rows, col)

    def get_playing(self, at=None):
        """Return the names of the scenes that are drawn at a beat, or else once any queued scene has started."""
        if at is None:
            self.world.run(1)
        else:
            self.world.run_to(self.show, at)
        self.seen.clear()
        self.world.run(0.02)
        return {frame.scene for frame in self.seen}

    def get_first_frames(self, name):
        """Return the first frame of a scene on each model."""
        return {frame.model: frame for frame in reversed(self.seen) if frame.scene == name}


def test_one_plays_at_a_time_and_a_press_waits_for_its_boundary(world):
    rig = SceneRig(world)
    rig.play(scenes(rig.a, rig.b, rig.c, quantize=4))
    rig.press(1, at=1)
    rig.press(2, at=2)
    assert rig.get_playing(at=3.9) == {"a"}
    world.run_to(rig.show, 4.5)
    first_frames = rig.get_first_frames("c")
    assert list(first_frames) == [LAUNCHPAD_X]
    first = first_frames[LAUNCHPAD_X]
    assert (first.beat, first.is_bar_start, first.number) == (0, True, 1)
    assert rig.get_playing() == {"c"}


def test_a_press_just_after_the_boundary_starts_in_phase(world):
    rig = SceneRig(world)
    rig.play(scenes(rig.a, rig.b, quantize=4))
    rig.press(1, at=4.05)
    world.run_to(rig.show, 5)
    assert rig.get_first_frames("b")[LAUNCHPAD_X].is_bar_start
    assert rig.seen[-1].beat == pytest.approx(1, abs=0.04)


def test_the_playing_pad_takes_a_queued_scene_back_or_else_starts_again(world):
    rig = SceneRig(world)
    rig.play(scenes(rig.a, rig.b))
    rig.press(1, at=2.2)
    rig.press(0, at=2.5)
    assert rig.get_playing(at=3.5) == {"a"}
    assert rig.seen[-1].beat > 3
    rig.press(0)
    assert rig.get_playing(at=4.5) == {"a"}
    assert rig.seen[-1].beat < 1
    assert rig.seen[-1].number < 20


@pytest.mark.parametrize("id", MODELS)
def test_the_pads_show_which_scenes_are_idle_queued_playing_and_broken(world, id):
    rig = SceneRig(world, id)
    rig.play(scenes(lambda f: f.typo, rig.b, rig.c, rig.d, quantize=2))
    rig.press(1, at=1)
    rig.press(2, at=2.5)
    world.run_to(rig.show, 3.15)
    broken, playing, queued, idle, none = rig.gears[0].grid[-1, :5]
    assert broken[0] > 0.9 > broken[1] + 0.8
    assert playing[1] > 0.9 > playing[0] + 0.8
    assert min(queued[:2]) > 0.9
    assert 0 < idle.max() < 0.7
    assert not none.any()
    world.run_to(rig.show, 3.45)
    assert not rig.gears[0].grid[-1, 2].any()


def test_a_broken_scene_plays_its_last_version_and_a_save_clears_its_pad(world):
    rig = SceneRig(world)
    rig.play(scenes(stack(fill(BLUE, "a")), rig.b))
    rig.play(scenes(stack(fill("typo", "a")), rig.b))
    assert all_are(rig.gears[0].grid[0], BLUE)
    assert all_are(rig.gears[0].grid[-1, 0], RED)
    rig.play(scenes(stack(fill(BLUE, "a")), rig.b))
    assert all_are(rig.gears[0].grid[-1, 0], GREEN)


@pytest.mark.parametrize("options", [{}, {"side_by_side": True}])
@pytest.mark.parametrize("at", [3.5, 3.85, 3.99, 4.04])
def test_the_choice_is_the_same_on_every_controller(world, options, at):
    ids = ["lcxl3", "lc", "launchpad"]
    rig = SceneRig(world, *ids, **options)
    rig.play(scenes(rig.a, rig.b, quantize=4))
    rig.press(1, at=at, on=1)
    world.run_to(rig.show, 6)
    first_frames = rig.get_first_frames("b")
    for id in ids:
        assert first_frames[id].is_bar_start
        assert first_frames[id].number == 1
        assert any((frame.scene, frame.model, frame.beat) == ("b", id, 1) for frame in rig.seen)


def test_a_controller_that_is_plugged_in_later_gets_the_same_choice(world):
    rig = SceneRig(world)
    rig.show = Show([LAUNCHPAD_X, None])
    rig.play(scenes(rig.a, scenes(rig.b, rig.c)))
    rig.press(1)
    rig.press(4, at=2)
    world.plug("launchpad-mk2", number=30)
    assert rig.get_playing(at=6) == {"c"}
    assert {frame.model for frame in rig.seen} == {LAUNCHPAD_X, "launchpad-mk2"}


@pytest.mark.parametrize(
    ("saved", "expected"),
    [
        (lambda rig: scenes(rig.a, rig.b, rig.c), "b"),
        (lambda rig: scenes(rig.new, rig.a, rig.c, rig.b), "b"),
        (lambda rig: scenes(rig.a, rig.renamed, rig.c), "renamed"),
        (lambda rig: scenes(rig.new, rig.a, speed(rig.b, 2)), "b"),
        (lambda rig: scenes(rig.a), "a"),
        (lambda rig: stack(fill(RED), mirror(scenes(rig.a, rig.b))), "b"),
        (lambda rig: lambda f: scenes(rig.a, rig.b)(f), "b"),
    ],
)
@pytest.mark.parametrize("fade", [0, 1])
def test_the_choice_survives_a_save(world, saved, expected, fade):
    rig = SceneRig(world)
    rig.play(scenes(rig.a, rig.b, rig.c))
    rig.press(1, at=0.5)
    world.run_to(rig.show, 2)
    rig.play(saved(rig), fade=fade)
    assert rig.get_playing(at=5) == {expected}
    assert not rig.show.errors


def test_songs_hold_sections_which_survive_a_save_and_start_again_with_their_song(world):
    rig = SceneRig(world)
    rig.play(scenes(scenes(rig.a, rig.b), scenes(rig.c, rig.d)))
    rig.press(1)
    assert rig.get_playing() == {"c"}
    assert rig.gears[0].grid[-1].any(axis=1).tolist() == [1, 1, 0, 1, 1, 0, 0, 0]
    rig.press(4)
    assert rig.get_playing() == {"d"}
    rig.play(scenes(scenes(rig.x, rig.y), scenes(rig.a, rig.b), scenes(rig.c, rig.d)))
    assert rig.get_playing() == {"d"}
    assert rig.seen[-1].number > 60
    for col in (0, 2):
        rig.press(col)
        world.run(1)
    assert rig.get_playing() == {"c"}


def test_sets_of_scenes_in_one_stack_each_follow_their_own_triggers(world):
    rig = SceneRig(world, "lcxl3")
    halves = [region(scenes(rig.c, rig.d), cols=(0, 4)), region(scenes(rig.e, rig.f), cols=(4, 8))]
    rig.play(stack(*halves, scenes({"play": rig.a, (-2, 0): rig.b})))
    rig.press(5)
    rig.press(0, row=-2)
    assert rig.get_playing() == {"b", "c", "f"}
    rig.gears[0].tap("play")
    assert rig.get_playing() == {"a", "c", "f"}
    assert all_are(rig.gears[0].leds[MODELS["lcxl3"].surface.names["play"]], GREEN)


def test_a_scene_does_not_receive_the_pads_that_choose_scenes(world):
    rig = SceneRig(world)
    rig.play(scenes(rig.a, rig.b))
    rig.gears[0].operate(127, "pad", 7, 1)
    world.run(1)
    assert not any(frame.events or frame.has_held_pad for frame in rig.seen)
    rig.press(2)
    world.run(0.1)
    assert any(frame.events and frame.has_held_pad for frame in rig.seen)


def test_a_transition_takes_its_fade_beats(world):
    rig = SceneRig(world)
    rig.play(scenes(fill(RED, "a"), fill(BLUE, "b"), transition="wipe", fade=2))
    rig.press(1, at=0.5)
    world.run_to(rig.show, 2.01)
    assert all_are(rig.gears[0].grid[0, :4], BLUE)
    assert all_are(rig.gears[0].grid[0, 4:], RED)
    world.run_to(rig.show, 3.01)
    assert all_are(rig.gears[0].grid[0], BLUE)


def test_a_jump_back_keeps_the_scene_and_starts_a_queued_one(world):
    rig = SceneRig(world, LAUNCHPAD_X, "launchpad")
    rig.play(scenes(rig.a, rig.b, rig.c, quantize=4, fade=1))
    rig.press(1, at=7)
    world.run_to(rig.show, 10)
    rig.show.transport.seek(5)
    assert rig.get_playing(at=6) == {"b"}
    assert rig.seen[0].beat == pytest.approx(2, abs=0.3)
    rig.press(2, at=7)
    rig.show.transport.start()
    assert rig.get_playing(at=1.5) == {"c"}
    assert rig.seen[0].beat == pytest.approx(1.5, abs=0.3)


def test_with_the_transport_stopped_a_press_acts_at_once(world):
    rig = SceneRig(world)
    rig.play(scenes(rig.a, rig.b, quantize=4, fade=4))
    world.run_to(rig.show, 5)
    rig.show.transport.stop()
    rig.press(1)
    assert rig.get_playing() == {"b"}
    assert rig.seen[-1].beat == pytest.approx(1, abs=0.05)


def test_scenes_work_in_a_render_and_in_a_sequence():
    grid = render(sequence((scenes([fill(BLUE), fill(RED)]), 1)), LAUNCHPAD_X).grid
    assert all_are(grid[:, 0], BLUE)
    assert all_are(grid[:, -1, 0], GREEN)
    ten_scenes = scenes(*[lambda f: None] * 10)
    is_lit = render(ten_scenes, LAUNCHPAD_X).grid[0].any(axis=2)
    assert np.count_nonzero(is_lit, axis=1)[-2:].tolist() == [2, 8]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: scenes(), "at least one"),
        (lambda: scenes({}), "at least one"),
        (lambda: scenes((fill(RED), 4)), "a function of one frame"),
        (lambda: scenes({"paly": fill(RED)}), "did you mean 'play'"),
        (lambda: scenes(fill(RED), transition="fade"), "the choices are cut, crossfade"),
        (lambda: scenes(fill(RED), quantize=-1), "quantize"),
    ],
)
def test_mistakes_are_caught_when_scenes_are_built(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_too_few_pads_for_the_scenes_gives_a_notice(world, capsys):
    Show("lc", virtual=True).play(scenes(*[fill(RED)] * 9))
    world.run(1)
    assert capsys.readouterr().err == "scenes: the lc has too few pads for all 9 of them.\n"


def test_a_scene_fades_in_once_though_a_loop_returns_to_its_start(world):
    gear = world.plug("launchpad-x")
    daw = world.plug(name="DAW")
    Show(clock="DAW").play(scenes(fill(RED, "intro"), fill(BLUE, "drop"), quantize=4, fade=2))
    world.run(0.2)
    reds = []
    for lap in range(5):
        daw.say("FA")
        world.send_pulses(daw, 3)
        reds.append(gear.grid[0, 0, 0])
        world.send_pulses(daw, 45)
        if lap == 1:
            gear.tap("pad", 7, 1)
        world.send_pulses(daw, 48)
    assert reds[2] > 0.8
    assert reds[3:] == [0, 0]


def test_a_scene_that_is_chosen_during_a_fade_fades_from_what_is_showing(world):
    gear = world.plug("launchpad-x")
    Show().play(scenes(fill(RED, "a"), fill(GREEN, "b"), fill(BLUE, "c"), fade=4))
    world.run(0.1)
    colors = []
    for col, frames in ((1, 50), (2, 150)):
        gear.tap("pad", 7, col)
        for _ in range(frames):
            world.run(0.02)
            colors.append(gear.grid[0, 0].copy())
    assert abs(np.diff(colors, axis=0)).max() < 0.2
    assert all_are(colors[-1], BLUE)
