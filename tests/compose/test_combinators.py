"""`stack`, `layer`, `sequence`, `launch` and the transforms."""

import copy
import functools

import numpy as np
import pytest

from lcxl_anim import Show, launch, layer, mirror, region, render, rotate, sequence, shift, speed, stack, steps
from tests.support.helpers import BLACK, BLUE, GREEN, RED, all_are, fill, get_shown_leds


def render_at(sketch, beat=0, device="launchpad"):
    """Return the grid and the screen at a beat."""
    recording = render(sketch, device, beats=beat + 0.1, fps=8)
    return recording.grid[-1], recording.screen[-1]


def fill_leds_and_screen(color, gray):
    def sketch(f):
        f.leds = color
        f.screen = gray

    return sketch


def corner(f):
    f.grid[0, 1] = RED
    f.screen[0, 1] = 1


@pytest.mark.parametrize(
    ("blend", "color", "gray"),
    [
        ("over", (0.5, 0, 0), 0.5),
        ("add", (1, 0.5, 0), 1),
        ("multiply", (0.4, 0, 0), 0.4),
        ("screen", (0.9, 0.5, 0), 0.9),
        ("max", (0.8, 0.5, 0), 0.8),
        ("mask", (0.4, 0.25, 0), 0.4),
    ],
)
def test_each_blend_combines_the_leds_and_the_screen(blend, color, gray):
    below = fill_leds_and_screen((0.8, 0.5, 0), 0.8)
    top = fill_leds_and_screen((0.5, 0, 0), 0.5)
    for stacked in (stack(below, layer(top, blend)), stack(below, top, blend=blend)):
        grid, screen = render_at(stacked)
        assert all_are(grid, color)
        assert all_are(screen, gray)
    assert all_are(render_at(stack(below, layer(fill(RED), blend)))[1], 0.8)  # The top one leaves the screen alone.


def test_black_is_transparent_and_opacity_may_be_a_function():
    assert all_are(render_at(stack(fill(RED), fill(BLACK)))[0], RED)
    assert all_are(render_at(stack(fill(RED), layer(fill(BLUE), opacity=lambda f: f.beat)), 0.25)[0], (0.75, 0, 0.25))


def test_each_use_of_a_sketch_has_its_own_state_even_when_built_in_every_frame():
    counts = []

    def counter(f):
        f.state.n = f.state.setdefault("n", 0) + 1
        counts.append(f.state.n)

    render(lambda f: stack(counter, stack(counter), counter)(f), beats=0.75, fps=8)
    assert counts == [1, 1, 1, 2, 2, 2, 3, 3, 3]


def test_sections_have_their_own_beat_and_state():
    seen = []

    def section(f):
        seen.append((f.beat, f.state.setdefault("born", f.t), f.every(4)))

    render(sequence((section, 1), (section, 0.5)), beats=2, fps=4)
    assert seen == [(0, 0, True), (0.5, 0, False), (0, 0.5, True), (0, 0.75, True)]


def test_sequences_nest_and_may_play_once():
    song = sequence(sequence((fill(RED), 1), (fill(GREEN), 1)), (fill(BLUE), 1), loop=False)
    assert [tuple(render_at(song, beat)[0][0, 0]) for beat in range(4)] == [RED, GREEN, BLUE, BLACK]


def test_each_transition_shows_half_of_each_section_at_its_midpoint():
    def render_halfway(transition):
        red = fill_leds_and_screen(RED, 0)
        blue = fill_leds_and_screen(BLUE, 1)
        return render_at(sequence((red, 4), (blue, 4, transition), fade=2), 5)

    assert all_are(render_halfway("cut")[0], BLUE)
    grid, screen = render_halfway("crossfade")
    assert all_are(grid, (0.5, 0, 0.5))
    assert all_are(screen, 0.5)
    grid, screen = render_halfway("wipe")
    assert all_are(grid[:, :4], BLUE)
    assert all_are(grid[:, 4:], RED)
    assert screen[:, :64].all()
    assert not screen[:, 64:].any()
    grid, screen = render_halfway("dissolve")
    assert set(grid.ravel()) == {0, 1}
    assert 20 < grid[..., 2].sum() < 44
    assert screen.mean() == pytest.approx(0.5, abs=0.03)


def test_a_jump_lands_in_the_right_section(world):
    show = Show("launchpad-x", virtual=True)
    show.play(sequence((fill(RED), 16), (fill(GREEN), 16), (fill(BLUE), 16)))
    for beat, color in ((40, BLUE), (16, GREEN), (48_000, RED)):
        show.transport.seek(beat)
        world.run(0.1)
        assert all_are(get_shown_leds(show), color)


def test_speed_and_shift_change_the_beat():
    def clock(f):
        f.leds = f.beat / 10

    assert all_are(render_at(speed(clock, 2), 2)[0], 0.4)
    assert all_are(render_at(shift(clock, 0.5), 2)[0], 0.15)


@pytest.mark.parametrize(
    ("sketch", "cells", "pixels"),
    [
        (mirror(corner), [[0, 6]], [[0, 126]]),
        (mirror(corner, "y"), [[7, 1]], [[63, 1]]),
        (mirror(corner, fold=True), [[0, 1], [0, 6]], [[0, 1], [0, 126]]),
        (rotate(corner), [[1, 7]], []),
        (rotate(corner, lambda f: 180), [[7, 6]], [[63, 126]]),
        (region(corner, rows=(4, 8), cols=slice(2, None)), [[4, 3]], [[0, 1]]),
        (region(corner, rows=-1), [[7, 1]], [[0, 1]]),
        (region(corner, rows=(9, 12)), [], []),
    ],
)
def test_mirror_rotate_and_region_move_the_leds_and_the_screen(sketch, cells, pixels):
    grid, screen = render_at(sketch)
    assert np.argwhere(grid[..., 0]).tolist() == cells
    assert np.argwhere(screen).tolist() == pixels


@pytest.mark.parametrize("transform", [mirror, rotate, lambda sketch: region(sketch, (2, 6), (1, 5))])
def test_a_transformed_sketch_lights_the_pad_that_is_pressed(world, transform):
    def touch(f):
        f.grid[f.held] = RED
        for event in f.state.setdefault("pressed", []) + list(f.events):
            f.state.pressed = [event]
            f.grid[event.row, event.col, 1] = 1

    gear = world.plug("launchpad-x")
    show = Show()
    show.play(transform(touch))
    gear.operate(127, "pad", 2, 3)
    world.run(0.2)
    assert np.argwhere(gear.leds[:64]).tolist() == [[19, 0], [19, 1]]


@pytest.mark.parametrize(
    ("options", "lit"),
    [
        ({"mode": "once"}, "####....####...."),
        ({"mode": "once", "beats": 0.5}, "##......##......"),
        ({"mode": "hold"}, "#.......#......."),
        ({"mode": "toggle"}, "########........"),
        ({"mode": "once", "quantize": 1}, "...####....####."),
        ({"mode": "toggle", "quantize": 1}, "...########....."),
    ],
)
@pytest.mark.parametrize(
    ("trigger", "down", "up"),
    [((-1, 0), "90 0B 7F", "90 0B 00"), ("top1", "B0 5B 7F", "B0 5B 00"), (5, "99 05 40", "89 05 00")],
)
def test_each_launch_mode_starts_and_ends_on_time(world, options, lit, trigger, down, up):
    gear = world.plug("launchpad-x")
    show = Show(clock="Launchpad")
    seen = ""
    show.play(launch({trigger: fill(RED)}, **options))
    world.send_pulses(gear, 7)
    messages_at_step = {0: [down], 1: [up], 8: [down], 9: [up]}
    for step in range(16):
        gear.say(*messages_at_step.get(step, []))
        world.send_pulses(gear, 3)
        seen += "#" if gear.leds.any() else "."
        world.send_pulses(gear, 3)
    assert seen == lit


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: stack("red"), "function of one frame"),
        (lambda: layer(corner, "darken"), "over, add"),
        (lambda: sequence(), "at least one"),
        (lambda: sequence(corner), r"\(sketch, beats\)"),
        (lambda: sequence((corner, 0)), "above 0"),
        (lambda: sequence((corner, 1, "fade")), "crossfade"),
        (lambda: launch({"paly": corner}), "did you mean 'play'"),
        (lambda: speed(corner, 0), "above 0"),
    ],
)
def test_mistakes_are_caught_when_a_combinator_is_built(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_a_transform_keeps_a_layers_blend_and_a_playing_sketchs_state(world):
    assert all_are(render_at(stack([fill(BLUE), mirror(layer(fill(RED), "add"))]))[0], (1, 0, 1))
    show = Show("launchpad-x", virtual=True)
    counts = []

    def counter(f):
        f.state.n = f.state.setdefault("n", 0) + 1
        counts.append(f.state.n)
        f.leds = RED

    show.play(fill(BLUE))
    for sketch in (counter, mirror(counter), speed(region(counter), 2), layer(counter, "add")):
        show.play(sketch, quantize=0)
        world.run(0.1)
    assert counts == list(range(1, len(counts) + 1))
    assert all_are(get_shown_leds(show), (1, 0, 1))


def test_a_shifted_sequence_waits_and_a_rhythm_can_be_an_opacity():
    late = shift(sequence((fill(RED), 1)), 4)
    assert all_are(render_at(late, 3.75)[0], BLACK)
    assert all_are(render_at(late, 4)[0], RED)
    assert all_are(render_at(layer(fill(RED), opacity=steps("x...").envelope), 0.25)[0], (0.25, 0, 0))


def decorate(sketch):
    return functools.wraps(sketch)(lambda f: sketch(f))


def test_a_decorated_combinator_keeps_its_blend_and_its_length():
    added = decorate(layer(fill(BLUE), "add"))
    for top in (added, mirror(added)):
        assert all_are(render_at(stack(fill(RED), top))[0], (1, 0, 1))
    assert all_are(render_at(sequence(decorate(sequence((fill(RED), 2))), (fill(BLUE), 1)), 2)[0], BLUE)


def test_a_combinator_is_as_easy_to_keep_and_to_call_as_a_function():
    scene = mirror(fill(RED))
    scene.beats = "a user's own tag"
    assert copy.deepcopy({scene: 1}) == {scene: 1}
    assert scene.__qualname__ == "filled"
    assert all_are(render_at(stack(lambda f: scene(copy.copy(f)), scene))[0], RED)


def test_an_integer_that_is_too_large_for_a_float_is_refused():
    with pytest.raises(ValueError, match="must be a number above 0"):
        speed(lambda f: None, 10**400)
