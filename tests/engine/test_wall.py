"""Shows on several controllers: walls, rotated Launchpads, and layers that are given to one controller."""

import numpy as np
import pytest

from lcxl_anim import Show, clip, draw, launch
from lcxl_anim.engine.view import EngineView
from tests.support.files import END, midi, track
from tests.support.helpers import BLACK, GREEN, RED, all_are, events, fill, get_shown_leds, spy

X = "launchpad-x"


def plug(world, *ids):
    return [world.plug(id.partition("@")[0], number=20 + 4 * n) for n, id in enumerate(ids)]


def get_lit_cells(gear):
    return np.argwhere(gear.grid.any(axis=2)).tolist()


def test_a_sketch_is_drawn_once_across_the_wall(world):
    gears = plug(world, X, X, X, X)
    show = Show([X] * 4, wall=2)
    show.play(lambda f: draw.text(f.grid, "Hi"))
    frames = spy(show)
    world.run(1)
    expected = np.zeros((16, 16, 3), np.float32)
    draw.text(expected, "Hi")
    whole = np.vstack([np.hstack([gear.grid for gear in row]) for row in (gears[:2], gears[2:])])
    assert all_are(whole, expected) and all(map(get_lit_cells, gears))
    assert len({frame.beat for frame in frames}) == len(frames) > 55
    assert frames[0].x[:16].tolist() == pytest.approx((np.arange(16) + 0.5) / 16)


def test_presses_are_counted_on_the_whole_wall(world):
    gears = plug(world, X, X, X)
    show = Show([X] * 3, wall=2)
    show.play(launch({(-1, 3): fill(RED), (1, 10): fill(GREEN)}, "hold"))
    frames = spy(show)
    gears[1].operate(127, "pad", 1, 2)
    world.run(0.2)
    [event] = events(frames)
    assert (event.row, event.col, event.x, event.y) == pytest.approx((1, 10, 10.5 / 16, 1.5 / 16))
    assert np.argwhere(frames[-1].held).tolist() == [[1, 10]] and all_are(gears[2].leds, GREEN)
    gears[2].operate(127, "pad", 7, 3)
    world.unplug(gears[1])
    world.run(1)
    assert np.argwhere(frames[-1].held).tolist() == [[15, 3]] and all_are(gears[0].leds, RED)


def test_in_a_mixed_wall_the_bottom_rows_line_up_and_the_screen_shows(world):
    ids = ["lcxl3", "lc", X]
    gears = plug(world, *ids)
    show = Show(ids, wall=3)

    @show.play
    def sketch(f):
        assert f.grid.shape == (8, 24, 3) and f.model == "lcxl3"
        f.grid[-1, ::9] = f.grid[0, ::8] = f["play"] = RED
        f.screen[:] = 1

    world.run(0.5)
    assert [get_lit_cells(gear) for gear in gears] == [[[4, 0]], [[0, 1]], [[0, 0], [7, 2]]]
    assert gears[0].leds[40:].any(axis=1).sum() == 1
    assert gears[0].emulator.screen.all() and not show.errors


def test_each_controller_has_its_own_pace_and_all_show_the_beat_together(world):
    gears = plug(world, "launchpad", X)
    slow, fast = gears
    show = Show(["launchpad", X], wall=2)

    @show.play
    def flicker_between_beats(f):
        f.leds = np.random.random(f.leds.shape) if f.phase > 0 else 0

    world.run_to(show, 2)
    for gear in gears:
        gear.sent()
    world.run_to(show, 6 + 0.004)
    assert all_are(slow.leds, BLACK) and all_are(fast.leds, BLACK)
    assert len(fast.sent()) in (120, 121) and 400 < len(slow.sent()) <= 805


@pytest.mark.parametrize(("angle", "device_cell"), [(0, [0, 1]), (90, [6, 0]), (180, [7, 6]), (270, [1, 7])])
@pytest.mark.parametrize("wall", [None, 1])
def test_a_rotated_launchpad_has_rotated_lights_and_presses(world, wall, angle, device_cell):
    """Turned clockwise, the device's left edge is at the top."""
    gear = world.plug(X)
    show = Show(f"{X}@{angle}", wall=wall)
    show.play(lambda f: f.grid[0, 1].fill(1))
    frames = spy(show)
    gear.operate(127, "pad", *device_cell)
    gear.operate(127, "top1")
    world.run(0.2)
    pad, top = events(frames)
    assert get_lit_cells(gear) == [device_cell]
    assert (pad.row, pad.col, pad.x, pad.y) == pytest.approx((0, 1, 1.5 / 8, 0.5 / 8))
    assert {0: top.y < 0, 90: top.x > 1, 180: top.y > 1, 270: top.x < 0}[angle]
    assert show.device.model == X


def test_a_light_show_spreads_over_a_wall(world, tmp_path):
    (tmp_path / "a.mid").write_bytes(midi(track(f"00 90 63 05 {END}")))  # This is the top right pad.
    gears = plug(world, X, X)
    show = Show([X, X], wall=2)
    show.play(clip(tmp_path / "a.mid"))
    world.run(0.2)
    assert [get_lit_cells(gear) for gear in gears] == [[], [[0, 6], [0, 7]]]


def test_a_wall_with_no_ids_takes_whichever_are_plugged_in(world):
    first = world.plug(X)
    show = Show(wall=2)
    show.play(lambda f: f.grid[-1, 7:9].fill(1))
    second = world.plug("launchpad-s", number=24)
    world.run(2)
    assert [get_lit_cells(first), get_lit_cells(second)] == [[[7, 7]], [[7, 0]]] and not show.errors


@pytest.mark.parametrize(
    ("device", "options", "cause"),
    [
        (X, {"wall": 0}, "devices to a row"),
        (X, {"wall": 1.5}, "devices to a row"),
        ([X, X], {"wall": 2, "side_by_side": True}, "not both"),
        (f"{X}@45", {}, "by @90, @180 or @270"),
        ("lcxl3@90", {}, "only a Launchpad"),
        ("lunchpad@90", {}, "did you mean 'launchpad'"),
    ],
)
def test_bad_walls_and_angles_are_refused(device, options, cause):
    with pytest.raises(ValueError, match=cause):
        Show(device, virtual=True, **options)


@pytest.mark.parametrize("options", [{}, {"side_by_side": True}, {"wall": 2}])
def test_a_layer_for_one_controller_has_its_grid_its_pads_and_its_screen(world, options):
    ids = ["lcxl3", "lc3", f"{X}@90"]
    gears = plug(world, *ids)
    show = Show(ids, **options)
    show.play(fill(RED, "below"))
    show.play(lambda f: (f.grid[0].fill(1), f.screen.fill(1)), device="lc3", quantize=0)
    show.play(fill(GREEN, "above"), blend="multiply", quantize=0)
    frames = spy(show, device=2)
    gears[0].tap("pad", 4, 0)
    gears[2].tap("pad", 0, 0)
    world.run(0.5)
    assert [get_lit_cells(gear) for gear in gears] == [[], [[0, col] for col in range(8)], []]
    assert all_are(gears[1].grid[0], GREEN)
    assert gears[1].emulator.screen.all() and not gears[0].emulator.screen.any()
    assert {frame.held.shape for frame in frames} == {(8, 8)} and frames[0].x[7] == 7.5 / 8
    assert {(event.row, event.col) for event in events(frames)} == {(0, 7)}


def test_playing_a_layer_on_another_device_moves_it_and_undo_moves_it_back(world):
    gears = plug(world, X, X)
    show = Show([X, X])
    for step, expected in [
        (lambda: show.play(fill(RED), device=0), [True, False]),
        (lambda: show.play(fill(RED), device=1), [False, True]),
        (show.undo, [True, False]),
        (lambda: show.play(fill(RED)), [True, True]),
    ]:
        step()
        world.run(1)
        assert [gear.leds.any() for gear in gears] == expected
    for device, cause in ((X, "0 or 1"), ("lcxl3", f"the choices are {X}$"), (2, "from 0 to 1")):
        with pytest.raises(ValueError, match=cause):
            show.play(fill(RED), device=device)


def test_an_angle_tells_two_of_a_model_apart(world):
    show = Show(["launchpad-x", "launchpad-x@90"], wall=2, virtual=True)
    show.play(fill(RED), device="launchpad-x@90")
    world.run(0.2)
    assert not get_shown_leds(show, 0).any() and all_are(get_shown_leds(show, 1), RED)


@pytest.mark.parametrize("wall", [None, 1])
def test_a_pad_that_is_down_when_the_model_changes_is_released(world, wall):
    first = world.plug("launchpad-x")
    show = Show(wall=wall)
    frames = spy(show)
    world.run(1)
    first.operate(127, "pad", 7, 7)
    world.run(0.1)
    assert frames[-1].held.any()
    world.unplug(first)
    world.plug("lcxl3", number=24)
    world.run(3)
    assert frames[-1].rows == 5 and not frames[-1].held.any()
    assert [event.kind for event in events(frames)] == ["press", "release"]


def test_a_pad_that_is_held_on_the_panel_is_released_when_another_model_comes(world):
    show = Show()
    frames = spy(show)
    elements = show._engine.slots[0].surface.elements
    first_pad = next(index for index, element in enumerate(elements) if element.name == "pad")
    EngineView(show._engine).operate(0, first_pad, 127)
    world.run(0.1)
    assert frames[-1].held.any()
    world.plug("launchpad-x")
    world.run(2)
    assert frames[-1].rows == 8 and not frames[-1].held.any()
