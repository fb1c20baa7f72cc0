"""Effects from any pad: the trigger "pad", and `f.trigger`."""

from types import SimpleNamespace

import pytest

from lcxl_anim import Show, launch, mirror, region, render, scenes, stack
from lcxl_anim.compose.launch import MAX_PAD_LAUNCHES
from tests.support.helpers import RED, fill
from tests.support.synth import Synth

X = "launchpad-x"


def make_effect(frames):
    def effect(f):
        f.state.count = f.state.get("count", 0) + 1
        frames.append(SimpleNamespace(event=f.trigger, beat=f.beat, progress=f.progress, count=f.state.count, t=f.t))

    return effect


def get_cells(frames):
    return sorted({(each.event.row, each.event.col) for each in frames})


def test_presses_overlap_and_each_has_its_own_event_state_and_time(world):
    gear = world.plug(X)
    frames = []
    Show().play(launch({"pad": make_effect(frames)}, beats=2))
    world.run(0.2)
    gear.operate(64, "pad", 1, 2)
    world.run(0.5)
    gear.tap("pad", 7, 0)
    gear.tap("top1")
    world.run(0.26)
    first, second = frames[-2:]
    assert (first.event.row, first.event.col, first.event.x, first.event.value) == (1, 2, 2.5 / 8, 64 / 127)
    assert (first.progress, second.progress, second.beat) == pytest.approx((0.75, 0.25, 0.5), abs=0.05)
    assert first.count > 2 * second.count and get_cells(frames) == [(1, 2), (7, 0)]


def test_on_a_wall_and_through_transforms_the_trigger_is_where_the_sketch_would_draw_that_pad(world):
    _, right = world.plug(X), world.plug(X, number=24)
    plain, inside, outside = [], [], []
    effects = launch({"pad": stack(make_effect(plain), mirror(make_effect(inside)))})
    Show([X, X], wall=2).play(stack(effects, region(launch({"pad": make_effect(outside)}), cols=(8, None))))
    world.run(0.2)
    right.tap("pad", 3, 1)
    world.run(0.2)
    assert list(map(get_cells, (plain, inside, outside))) == [[(3, 9)], [(3, 6)], [(3, 1)]]


OTHERS = {
    "scenes": (lambda: scenes(fill(RED)), (7, 0)),
    "a launch": (lambda: launch({(2, -1): fill(RED)}), (2, 7)),
    "mirrored scenes": (lambda: mirror(scenes(fill(RED))), (7, 7)),
}


@pytest.mark.parametrize("other", OTHERS)
@pytest.mark.parametrize("arrangement", ["below", "above", "another layer"])
def test_a_pad_that_anything_names_wins(world, other, arrangement):
    make_other, cell = OTHERS[other]
    gear = world.plug(X)
    frames = []
    show = Show([X, "lc"])
    parts = [make_other(), launch({"pad": make_effect(frames)})]
    for part in parts if arrangement == "another layer" else [stack(parts[:: 1 if arrangement == "below" else -1])]:
        show.play(part, name=repr(part), quantize=0)
    world.run(0.2)
    gear.tap("pad", *cell)
    world.run(0.1)
    assert not frames
    gear.tap("pad", 0, 3)
    world.run(0.1)
    assert get_cells(frames) == [(0, 3)]


def test_a_pad_is_free_again_when_what_named_it_has_stopped(world):
    gear = world.plug(X)
    named, frames = [], []
    show = Show()
    show.play(scenes(fill(RED)))
    show.play(launch({"pad": make_effect(frames), (0, 0): make_effect(named)}, "hold"), quantize=0)
    world.run(0.2)
    show.stop("scenes")
    world.run(0.1)
    for cell in [(7, 0), (0, 0)]:
        gear.operate(127, "pad", *cell)
    world.run(0.1)
    assert (get_cells(frames), get_cells(named), frames[-1].progress) == ([(7, 0)], [(0, 0)], 0)


def test_past_the_limit_the_oldest_ends(world):
    gear = world.plug(X)
    frames = []
    Show().play(launch({"pad": make_effect(frames)}, beats=16))
    cells = [divmod(number, 8) for number in range(MAX_PAD_LAUNCHES + 2)]
    for cell in cells:
        world.run(0.03)
        gear.tap("pad", *cell)
    world.run(0.1)
    frames.clear()
    world.run(0.1)
    assert get_cells(frames) == cells[2:]


def test_one_press_plays_one_note_on_any_rig_and_a_note_is_a_trigger_too(world):
    gear = world.plug(X)
    keys = world.plug(name="Keys 131:0")
    synth = Synth(world, [X, "lcxl3"], virtual=False, midi_in="keys")

    def hit(f):
        if f.every(8):
            f.note(f.trigger.number or 60 + f.trigger.col, f.trigger.value)

    synth.play(launch({"pad": hit, 36: hit}), to=1)
    gear.operate(100, "pad", 0, 5)
    world.run(0.2)
    keys.say("90 24 20")
    world.run(0.2)
    assert [(note.number, note.velocity) for note in synth.notes()] == [(65, 100), (36, 32)]


def test_outside_a_launch_there_is_no_trigger_and_scenes_refuse_any_pad():
    frames = []
    render(make_effect(frames), fps=1)
    assert frames[0].event is None
    with pytest.raises(ValueError, match="only for launch"):
        scenes({"pad": print})
