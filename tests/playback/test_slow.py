"""A slow layer slows only itself."""

import numpy as np
import pytest

from lcxl_anim import Show, sequence, stack
from tests.support.helpers import BLUE, GREEN, RED, all_are, events, fill, spy


def fast(f):
    f.leds = RED if f.phase == 0 else (0, 0.5 + f.t % 0.5, 0)


@pytest.mark.parametrize("ids", [["launchpad-x"], ["launchpad-x", "lcxl3"], ["launchpad-x", "launchpad"]], ids="+".join)
@pytest.mark.parametrize("is_a_part", [False, True])
@pytest.mark.parametrize("bpm", [120, 173])
def test_beside_a_layer_of_50_ms(world, capsys, ids, is_a_part, bpm):
    gears, show, seen, frames = [world.plug(id) for id in ids], Show(ids, bpm=bpm), [], []

    def slow(f):
        seen.append((len(f.x), f.every(1), f.events, f.dt, f.held.any()))
        world.sleep(0.05)

    def counted(f):
        frames.append(len(f.x))
        fast(f)

    for sketch in [stack(slow, counted)] if is_a_part else [slow, counted]:
        show.play(sketch, quantize=0)
    world.run_to(show, 1.5)
    del seen[:], frames[:]
    began = world.time
    for beat in range(2, 12):
        gears[0].say("90 0B 7F", "90 0B 00")
        world.run(show._engine.clock.time_at(beat) + 0.005 - world.time)
        assert (
            all(all_are(gear.leds[:8], RED) for gear in gears) and world.time < show._engine.clock.time_at(beat) + 0.006
        )
    world.run_to(show, 11.95)
    for size in {len(gear.leds) for gear in gears}:
        own = [each for each in seen if each[0] == size]
        assert frames.count(size) >= 0.7 * 60 * (world.time - began)
        assert sum(each[1] for each in own) in (10, 11) and sum(len(each[2]) for each in own) == 20
        assert sum(each[3] for each in own) == pytest.approx(world.time - began, abs=0.4) and any(
            each[4] for each in own
        )
    assert capsys.readouterr().err == "slow takes 50 ms a frame, so it is drawn less often than the rest.\n"
    assert show.stats.costs == pytest.approx({"stack": 0.05} if is_a_part else {"slow": 0.05, "counted": 0})


@pytest.mark.parametrize(("cost", "bpm", "fps"), [(0.3, 240, 60), (0.05, 120, 2), (0.021, 120, 60)])
def test_slow_layers_take_turns_and_none_starves(world, cost, bpm, fps):
    show, turns = Show("launchpad-x", virtual=True, bpm=bpm, fps=fps), []
    frames = spy(show)
    for name in "abc":
        show.play(lambda f, name=name: (turns.append(name), world.sleep(cost)), name=name, quantize=0)
    world.run(4)
    del turns[:], frames[:]
    world.run(20)
    counts = [turns.count(name) for name in "abc"]
    assert min(counts) >= 2 and np.ptp(counts) <= 1 and len(frames) >= 0.7 * 20 * fps


def test_a_slow_layer_that_is_stopped_gives_up_its_turn_and_one_that_is_mended_runs_free(world):
    show, costs, turns = Show("launchpad-x", virtual=True), {"a": 0.05, "b": 0.05}, []
    spy(show)
    for name in costs:
        show.play(lambda f, name=name: (turns.append(name), world.sleep(costs[name])), name=name, quantize=0)
    world.run(2.05)
    show.stop("a")
    turns.clear()
    world.run(2)
    assert turns.count("b") > 8
    costs["b"] = 0
    world.run(0.5)
    turns.clear()
    world.run(1)
    assert len(turns) >= 59


def test_one_hiccup_is_not_slowness(world, capsys):
    gear, show = world.plug("launchpad-x"), Show()
    frames = spy(show)
    show.play(lambda f: (setattr(f, "leds", GREEN), world.sleep(0.2 * f.every(4))), quantize=0)
    gear.say("90 0B 7F")
    world.run(5)
    assert capsys.readouterr().err == "" and len(events(frames)) == 1


def test_a_slow_section_does_not_begin_in_the_dark(world):
    gear, show = world.plug("launchpad-x"), Show()
    show.play(sequence((fill(RED), 1), (lambda f: (f.leds.fill(1), world.sleep(0.05)), 1)))
    world.run(0.2)
    for _ in range(300):
        world.run(0.01)
        assert gear.leds.any()


@pytest.mark.parametrize("cost", [0, 0.05], ids=["quick", "slow"])
@pytest.mark.parametrize("wrap", [lambda sketch: sketch, stack], ids=["layer", "part"])
def test_a_sketch_that_fails_on_one_press_recovers(world, cost, wrap):
    gear = world.plug("launchpad-x")
    show = Show()
    whole_frames = []

    def paint(f):
        world.sleep(cost)
        for event in f.events:
            f.leds = ["red", "green"][event.col]
        whole_frames.append(f.t)

    show.play(fast)
    show.play(wrap(paint))
    world.run(2.2)
    gear.tap("pad", 0, 5)
    world.run(2)
    whole_frames.clear()
    world.run(2)
    assert len(show.errors) == 1 and len(whole_frames) > 5


@pytest.mark.parametrize("cost", [0, 0.05], ids=["quick", "slow"])
def test_a_broken_save_falls_back_on_the_version_before(world, cost):
    def version(color):
        def paint(f):
            world.sleep(cost)
            f.leds = color

        return paint

    gear = world.plug("launchpad-x")
    show = Show()
    show.play(fast)
    for color, expected in ((RED, RED), ("typo", RED), (BLUE, BLUE)):
        show.play(version(color))
        world.run(2)
        assert all_are(gear.leds, expected)
    assert len(show.errors) == 1


def test_a_slow_part_sees_every_press(world):
    gear = world.plug("launchpad-x")
    show = Show()
    presses = []

    def slow(f):
        presses.append(f.pressed((0, 0)))
        world.sleep(0.05)

    show.play(stack(fast, slow))
    world.run(1)
    for _ in range(12):
        gear.tap("pad", 0, 0)
        world.run(0.07)
    world.run(2)
    assert sum(presses) == 12
