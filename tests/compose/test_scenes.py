import numpy as np
import pytest

from lcxl_anim import Show, mirror, region, render, scenes, sequence, speed, stack
from lcxl_anim.devices.catalog import MODELS
from tests.support.helpers import BLUE, GREEN, RED, all_are, fill

X = "launchpad-x"


class Set:
    """A show whose scenes keep what they were given."""

    def __init__(self, world, *ids, **options):
        self.world, self.seen = world, []
        self.gears = [world.plug(id, number=20 + 4 * n) for n, id in enumerate(ids or [X])]
        self.show = Show(list(ids or [X]), **options)

    def __getattr__(self, name):
        def scene(f):
            f.state.frames = f.state.get("frames", 0) + 1
            self.seen.append((name, f.model, f.beat, f.every(4), f.state.frames, f.events, f.held.any()))

        scene.__name__ = name
        return scene

    def play(self, sketch, **options):
        self.show.play(sketch, **{"name": "set", "quantize": 0} | options)
        self.world.run(0.05)

    def press(self, col, at=None, on=0, row=-1):
        if at is not None:
            self.world.run_to(self.show, at)
        gear = self.gears[on]
        gear.tap("pad", row % gear.emulator.model.surface.rows, col)

    def playing(self, at=None):
        """What is drawn around a position, or else once all that is queued has started."""
        self.world.run(1) if at is None else self.world.run_to(self.show, at)
        self.seen.clear()
        self.world.run(0.02)
        return {frame[0] for frame in self.seen}

    def first_of(self, name):
        return {frame[1]: frame[2:5] for frame in reversed(self.seen) if frame[0] == name}


def test_one_plays_at_a_time_and_a_press_waits_for_its_boundary(world):
    s = Set(world)
    s.play(scenes(s.a, s.b, s.c, quantize=4))
    s.press(1, at=1)
    s.press(2, at=2)
    assert s.playing(at=3.9) == {"a"}
    world.run_to(s.show, 4.5)
    assert s.first_of("c") == {X: (0, True, 1)} and s.playing() == {"c"}


def test_a_press_just_after_the_boundary_starts_in_phase(world):
    s = Set(world)
    s.play(scenes(s.a, s.b, quantize=4))
    s.press(1, at=4.05)
    world.run_to(s.show, 5)
    assert s.first_of("b")[X][1] and s.seen[-1][2] == pytest.approx(1, abs=0.04)


def test_the_playing_pad_takes_a_queued_scene_back_or_else_starts_again(world):
    s = Set(world)
    s.play(scenes(s.a, s.b))
    s.press(1, at=2.2)
    s.press(0, at=2.5)
    assert s.playing(at=3.5) == {"a"} and s.seen[-1][2] > 3
    s.press(0)
    assert s.playing(at=4.5) == {"a"} and s.seen[-1][2] < 1 and s.seen[-1][4] < 20


@pytest.mark.parametrize("id", MODELS)
def test_the_pads_show_what_is_there_queued_playing_and_broken(world, id):
    s = Set(world, id)
    s.play(scenes(lambda f: f.typo, s.b, s.c, s.d, quantize=2))
    s.press(1, at=1)
    s.press(2, at=2.5)
    world.run_to(s.show, 3.15)
    broken, playing, queued, there, none = s.gears[0].grid[-1, :5]
    assert broken[0] > 0.9 > broken[1] + 0.8 and playing[1] > 0.9 > playing[0] + 0.8 and min(queued[:2]) > 0.9
    assert 0 < there.max() < 0.7 and not none.any()
    world.run_to(s.show, 3.45)
    assert not s.gears[0].grid[-1, 2].any()


def test_a_broken_scene_plays_its_last_version_and_a_save_clears_its_pad(world):
    s = Set(world)
    s.play(scenes(stack(fill(BLUE, "a")), s.b))
    s.play(scenes(stack(fill("typo", "a")), s.b))
    assert all_are(s.gears[0].grid[0], BLUE) and all_are(s.gears[0].grid[-1, 0], RED)
    s.play(scenes(stack(fill(BLUE, "a")), s.b))
    assert all_are(s.gears[0].grid[-1, 0], GREEN)


@pytest.mark.parametrize("options", [{}, {"side_by_side": True}])
@pytest.mark.parametrize("at", [3.5, 3.85, 3.99, 4.04])
def test_the_choice_is_the_same_on_every_controller(world, options, at):
    ids = ["lcxl3", "lc", "launchpad"]
    s = Set(world, *ids, **options)
    s.play(scenes(s.a, s.b, quantize=4))
    s.press(1, at=at, on=1)
    world.run_to(s.show, 6)
    assert [first[1:] for first in map(s.first_of("b").get, ids)] == [(True, 1)] * 3
    assert all(any(frame[:3] == ("b", id, 1) for frame in s.seen) for id in ids)


def test_and_on_one_that_comes_later(world):
    s = Set(world)
    s.show = Show([X, None])
    s.play(scenes(s.a, scenes(s.b, s.c)))
    s.press(1)
    s.press(4, at=2)
    world.plug("launchpad-mk2", number=30)
    assert s.playing(at=6) == {"c"} and {frame[1] for frame in s.seen} == {X, "launchpad-mk2"}


@pytest.mark.parametrize(
    ("saved", "expected"),
    [
        (lambda s: scenes(s.a, s.b, s.c), "b"),
        (lambda s: scenes(s.new, s.a, s.c, s.b), "b"),
        (lambda s: scenes(s.a, s.renamed, s.c), "renamed"),
        (lambda s: scenes(s.new, s.a, speed(s.b, 2)), "b"),
        (lambda s: scenes(s.a), "a"),
        (lambda s: stack(fill(RED), mirror(scenes(s.a, s.b))), "b"),
        (lambda s: lambda f: scenes(s.a, s.b)(f), "b"),
    ],
)
@pytest.mark.parametrize("fade", [0, 1])
def test_the_choice_survives_a_save(world, saved, expected, fade):
    s = Set(world)
    s.play(scenes(s.a, s.b, s.c))
    s.press(1, at=0.5)
    world.run_to(s.show, 2)
    s.play(saved(s), fade=fade)
    assert s.playing(at=5) == {expected} and not s.show.errors


def test_songs_hold_sections_which_survive_a_save_and_start_again_with_their_song(world):
    s = Set(world)
    s.play(scenes(scenes(s.a, s.b), scenes(s.c, s.d)))
    s.press(1)
    assert s.playing() == {"c"} and s.gears[0].grid[-1].any(axis=1).tolist() == [1, 1, 0, 1, 1, 0, 0, 0]
    s.press(4)
    assert s.playing() == {"d"}
    s.play(scenes(scenes(s.x, s.y), scenes(s.a, s.b), scenes(s.c, s.d)))
    assert s.playing() == {"d"} and s.seen[-1][4] > 60
    for col in (0, 2):
        s.press(col)
        world.run(1)
    assert s.playing() == {"c"}


def test_a_dict_of_triggers_and_two_sets_of_scenes_in_one_stack(world):
    s = Set(world, "lcxl3")
    halves = [region(scenes(s.c, s.d), cols=(0, 4)), region(scenes(s.e, s.f), cols=(4, 8))]
    s.play(stack(*halves, scenes({"play": s.a, (-2, 0): s.b})))
    s.press(5)
    s.press(0, row=-2)
    assert s.playing() == {"b", "c", "f"}
    s.gears[0].tap("play")
    assert s.playing() == {"a", "c", "f"} and all_are(s.gears[0].leds[MODELS["lcxl3"].surface.names["play"]], GREEN)


def test_a_scene_does_not_hear_the_pads_that_choose(world):
    s = Set(world)
    s.play(scenes(s.a, s.b))
    s.gears[0].operate(127, "pad", 7, 1)
    world.run(1)
    assert not any(frame[5] or frame[6] for frame in s.seen)
    s.press(2)
    world.run(0.1)
    assert any(frame[5] and frame[6] for frame in s.seen)


def test_transitions(world):
    s = Set(world)
    s.play(scenes(fill(RED, "a"), fill(BLUE, "b"), transition="wipe", fade=2))
    s.press(1, at=0.5)
    world.run_to(s.show, 2.01)
    assert all_are(s.gears[0].grid[0, :4], BLUE) and all_are(s.gears[0].grid[0, 4:], RED)
    world.run_to(s.show, 3.01)
    assert all_are(s.gears[0].grid[0], BLUE)


def test_a_jump_back_keeps_the_scene_and_starts_a_queued_one(world):
    s = Set(world, X, "launchpad")
    s.play(scenes(s.a, s.b, s.c, quantize=4, fade=1))
    s.press(1, at=7)
    world.run_to(s.show, 10)
    s.show.transport.seek(5)
    assert s.playing(at=6) == {"b"} and s.seen[0][2] == pytest.approx(2, abs=0.3)
    s.press(2, at=7)
    s.show.transport.start()
    assert s.playing(at=1.5) == {"c"} and s.seen[0][2] == pytest.approx(1.5, abs=0.3)


def test_with_the_transport_stopped_a_press_acts_at_once(world):
    s = Set(world)
    s.play(scenes(s.a, s.b, quantize=4, fade=4))
    world.run_to(s.show, 5)
    s.show.transport.stop()
    s.press(1)
    assert s.playing() == {"b"} and s.seen[-1][2] == pytest.approx(1, abs=0.05)


def test_in_a_render_and_in_a_sequence():
    grid = render(sequence((scenes([fill(BLUE), fill(RED)]), 1)), X).grid
    assert all_are(grid[:, 0], BLUE) and all_are(grid[:, -1, 0], GREEN)
    assert np.count_nonzero(render(scenes(*[lambda f: None] * 10), X).grid[0].any(axis=2), axis=1)[-2:].tolist() == [
        2,
        8,
    ]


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
def test_mistakes_are_caught_when_it_is_built(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_scenes_that_have_no_pad_are_told(world, capsys):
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
        world.pulses(daw, 3)
        reds.append(gear.grid[0, 0, 0])
        world.pulses(daw, 45)
        if lap == 1:
            gear.tap("pad", 7, 1)
        world.pulses(daw, 48)
    assert reds[2] > 0.8 and reds[3:] == [0, 0]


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
    assert abs(np.diff(colors, axis=0)).max() < 0.2 and all_are(colors[-1], BLUE)
