"""A part that fails does not take the rest of its layer with it."""

import threading
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcxl_anim import Show, hsv, launch, layer, mirror, region, render, rotate, scenes, sequence, shift, speed, stack
from tests.support.helpers import BLACK, BLUE, GREEN, RED, all_are, fill, get_shown_leds, wait_until
from tests.support.world import World


def fill_row(number, color, name):
    def draw(f):
        f.grid[number] = color

    draw.__name__ = name
    return draw


def broken(f):
    f.leds = BLUE
    f.state.spoilt = True
    raise ValueError("typo")


WRAPPERS = {
    "bare": lambda part: part,
    "stack": stack,
    "layer": lambda part: layer(part, "add"),
    "sequence": lambda part: sequence((part, 1), (part, 1, "wipe")),
    "transforms": lambda part: speed(shift(mirror(part), -1), 2),
    "deep": lambda part: mirror(stack(sequence((stack(mirror(part)), 4)))),
}


@pytest.fixture
def show(world):
    return Show("launchpad-x", virtual=True)


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_a_save_that_improves_one_part_and_breaks_another_updates_only_the_first(world, show, wrap):
    show.play(stack(fill_row(0, RED, "wash"), wrap(fill_row(1, GREEN, "broken"))))
    world.run(1)
    for _ in range(6):
        show.play(stack(fill_row(0, BLUE, "wash"), wrap(broken)))
        world.run(1)
    leds = get_shown_leds(show)
    assert all_are(leds[:8], BLUE)
    assert all_are(leds[8:16], GREEN)
    assert not leds[16:64].any()
    assert [error.name for error in show.errors] == ["broken"] * 6
    show.play(stack(fill_row(0, BLUE, "wash"), wrap(fill_row(1, RED, "broken"))))
    world.run(1)
    assert all_are(get_shown_leds(show)[8:16], RED)
    assert not show._engine.notices.unresolved


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
@pytest.mark.parametrize("blend", ["over", "multiply"])
def test_a_part_that_never_worked_drops_out_and_masks_nothing(world, show, wrap, blend):
    show.play(stack(wrap(broken), fill(RED), wrap(broken), blend=blend))
    world.run(3)
    assert all_are(get_shown_leds(show), RED)
    assert len(show.errors) == 1


def test_a_save_that_puts_a_sketch_into_a_stack_and_breaks_it_keeps_the_old_version(world, show):
    for sketch in (fill_row(1, GREEN, "broken"), stack(broken, fill_row(0, RED, "new"))):
        show.play(sketch, name="set")
        world.run(1)
    assert all_are(get_shown_leds(show)[:16], np.repeat([RED, GREEN], 8, axis=0))


def test_a_broken_launch_leaves_the_set_playing_and_its_pad_working(world):
    gear = world.plug("launchpad-x")
    show = Show()
    colors = []

    def flash(f):
        f.grid[0] = colors[0]

    show.play(stack(lambda f: f.leds.__setitem__(63, f.t / 5), launch({(7, 0): flash}, "toggle")))

    def press():
        gear.say("90 0B 7F", "90 0B 00")
        world.run(1)
        return gear.leds

    assert not press()[:8].any()
    assert [error.name for error in show.errors] == ["flash"]
    assert press()[63, 0] > 0  # This turns the part off. The rest of the set has kept playing.
    colors.append(RED)
    world.run(1)
    assert not gear.leds[:8].any()
    assert all_are(press()[:8], RED)


def test_a_part_that_fails_later_falls_back_and_a_new_one_recovers_when_its_variable_is_set(world, show):
    colors = {}
    show.play(stack(fill_row(0, RED, "late")))
    world.run(0.1)

    def late(f):
        f.grid[0] = GREEN if f.beat < 2 else 1 / 0

    show.play(stack(late, lambda f: f.grid.__setitem__(1, colors["mine"])))
    world.run_to(show, 1.5)
    assert all_are(get_shown_leds(show)[:8], GREEN)
    colors["mine"] = BLUE
    world.run_to(show, 3)
    assert all_are(get_shown_leds(show)[:8], RED)
    assert all_are(get_shown_leds(show)[8:16], BLUE)
    assert [failure.name for failure in show._engine.notices.unresolved.values()] == ["late"]


def test_a_failed_first_frame_leaves_the_state_alone(world, show):
    seen = []

    def broken_before(f):
        seen.append(dict(vars(f.state)))
        f.state.count = 1

    broken_before.__name__ = "broken"
    for part in (broken_before, broken):
        show.play(stack(part), quantize=0)
        world.run(0.2)
    assert seen[-1] == {"count": 1}


def test_a_broken_opacity_or_angle_fails_only_its_own_part(world, show):
    show.play(
        stack(
            layer(fill_row(0, RED, "a"), opacity=lambda f: f.faders[9]),
            rotate(fill_row(1, RED, "b"), lambda f: f.nope),
            fill_row(2, GREEN, "c"),
        )
    )
    world.run(1)
    assert not get_shown_leds(show)[:16].any()
    assert all_are(get_shown_leds(show)[16:24], GREEN)
    assert [error.name for error in show.errors] == ["a", "b"]


def test_a_sketch_that_calls_a_broken_combinator_goes_on(world, show):
    def main(f):
        stack(broken)(f)
        f.grid[0] = RED

    show.play(main)
    world.run(1)
    assert all_are(get_shown_leds(show)[:8], RED)
    assert all_are(get_shown_leds(show)[8:], BLACK)
    assert len(show.errors) == 1


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_render_still_raises(wrap):
    with pytest.raises(ValueError, match="typo"):
        render(stack(fill(RED), wrap(broken)))


LEAVES = st.tuples(st.sampled_from(["healthy", "healthy", "failing", "slow"]), st.integers(0, 7))
TREES = st.recursive(
    LEAVES,
    lambda trees: (
        st.tuples(
            st.sampled_from(["over", "add", "multiply", "sequence", "launch"]), st.lists(trees, min_size=1, max_size=3)
        )
        | st.tuples(st.sampled_from(["mirror", "speed", "shift", "region", "layer"]), trees)
    ),
    max_leaves=8,
)
TRANSFORMS = {
    "mirror": mirror,
    "speed": lambda part: speed(part, 2),
    "shift": lambda part: shift(part, -0.25),
    "region": lambda part: region(part, rows=(1, 7)),
    "layer": lambda part: layer(part, "max", 0.75),
}


def build(tree, world, has_faults, pictures, path=()):
    """Return the sketch for a tree. Without `has_faults`, failing parts are left out and slow ones are quick."""
    kind, inside = tree

    def leaf(f):
        if kind == "failing":
            return broken(f)
        if kind == "slow":  # It draws nothing, because its own pictures would be late.
            return world.sleep(0.03 if has_faults else 0)
        f.state.bars = f.state.get("bars", 0) + f.every(1)
        f.grid[inside % f.rows] = hsv(f.x[:8] + f.beat / 3, 1, 1 / (1 + f.state.bars))
        pictures.setdefault(path, {})[round(f.t, 4)] = f.grid.copy()
        return None

    if isinstance(inside, int):
        return None if kind == "failing" and not has_faults else leaf
    if kind in TRANSFORMS:
        part = build(inside, world, has_faults, pictures, (*path, 0))
        return part and TRANSFORMS[kind](part)
    parts = [build(each, world, has_faults, pictures, (*path, n)) for n, each in enumerate(inside)]
    if kind == "launch":
        return launch({(7, n): part for n, part in enumerate(parts) if part}, "toggle", quantize=0.5)
    if not any(parts):
        return None
    if kind == "sequence":
        return sequence(*[(part or (lambda f: None), 1) for part in parts])
    return stack(*filter(None, parts), blend=kind)


def collect_kinds(tree):
    kind, inside = tree
    if isinstance(inside, int):
        return {kind}
    children = inside if isinstance(inside, list) else [inside]
    return {kind}.union(*map(collect_kinds, children))


def play_tree(tree, has_faults):
    """Return what each leaf drew, by its path and the time, and what the controller showed at each eighth of a beat."""
    drawn = {}
    shown = {}
    with pytest.MonkeyPatch.context() as patch:
        world = World().install(patch)
        gear = world.plug("launchpad-x")
        with Show(fps=16) as show:
            sketch = build(tree, world, has_faults, drawn)
            if sketch:
                show.play(stack(sketch))
            show.play(lambda f: None, quantize=0)
            for eighth in range(1, 24):
                if eighth == 3:
                    gear.say("90 0B 7F", "90 0C 7F", "90 0D 7F")
                world.run_to(show, eighth / 8 + 0.1)
                shown[eighth] = gear.leds
            assert {error.name for error in show.errors} <= {"leaf"}
    return drawn, shown


@settings(max_examples=50)
@given(TREES)
def test_healthy_parts_draw_what_they_would_with_the_failing_ones_left_out(tree):
    expected_drawn, expected_shown = play_tree(tree, has_faults=False)
    drawn, shown = play_tree(tree, has_faults=True)
    assert drawn.keys() == expected_drawn.keys()
    for path, pictures in drawn.items():
        expected = expected_drawn[path]
        common_times = pictures.keys() & expected.keys()
        assert len(common_times) >= 0.7 * len(expected)
        assert all(np.allclose(pictures[t], expected[t], atol=1e-4) for t in common_times)
    # What is left out of a sequence leaves a dark section, which is not the same under a multiplication.
    kinds = collect_kinds(tree)
    if "slow" not in kinds and not {"multiply", "sequence"} <= kinds:
        assert all(np.array_equal(shown[eighth], expected_shown[eighth]) for eighth in expected_shown)


# The rest need real threads.


def endless(f):
    while True:
        pass


def asleep(f):
    time.sleep(2)


def endless_around_its_parts(f):
    while True:
        stack(fill_row(3, BLUE, "innocent"))(f)


@pytest.mark.parametrize("part", [endless, asleep, endless_around_its_parts])
def test_a_part_that_does_not_return_fails_alone(part):
    before = threading.active_count()
    with Show("launchpad-x", virtual=True) as show:
        show.play(stack(fill_row(0, RED, "wash"), fill_row(1, GREEN, part.__name__)))
        wait_until(lambda: all_are(get_shown_leds(show)[8:16], GREEN))
        show.play(stack(fill_row(0, BLUE, "wash"), mirror(part), fill_row(2, RED, "top")), quantize=0)
        wait_until(lambda: all_are(get_shown_leds(show)[:24], np.repeat([BLUE, GREEN, RED], 8, axis=0)))
        wait_until(lambda: threading.active_count() == before + 3)
        assert [(error.name, "ran too long" in error.text) for error in show.errors] == [(part.__name__, True)]


def test_a_scene_that_is_broken_before_it_has_ever_played_falls_back_on_its_earlier_code(world, show):
    tries = []

    def make_drop(source):
        namespace = {"tries": tries}
        exec(f"def drop(f): tries.append({source!r}); {source}", namespace)
        return namespace["drop"]

    for source in ["f.leds = 'blue'", "older_typo", "older_typo", "newer_typo", "newer_typo"]:
        show.play(scenes(fill(RED), make_drop(source), quantize=0))
        world.run(1)
    show.scene("drop")
    world.run(2)
    assert np.allclose(show.snapshot().grid[0], BLUE)
    assert tries[:3] == ["newer_typo", "older_typo", "f.leds = 'blue'"] and set(tries[3:]) == {"f.leds = 'blue'"}
    assert [error.exception.name for error in show.errors] == ["newer_typo"]
