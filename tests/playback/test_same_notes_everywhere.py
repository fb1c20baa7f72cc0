"""What a synthesizer receives depends only on the sketches, the clock and the player's input."""

import random
from itertools import count

import pytest

from lcxl_anim import cues, launch, layer, mirror, scenes, sequence, shift, speed, stack, steps
from tests.support.synth import Synth
from tests.support.world import World

BPM = 120
BEATS = 8
MELODY = steps([60, 62, 0, 65, 67, 0, 71], step=0.5, swing=0.2)
TRIGGERS = [(-1, 0), (-1, 1), 36]
PRESS_TIMES = [0.2871 + 0.6913 * n for n in range(5)]
CLOCK_TIME = 2.19
LOOP_TIME = 1.995
END_TIME = BEATS * 60 / BPM - 0.06
REFERENCE_RIG = {"ids": ["lcxl3"], "fps": 60}
RIGS = [
    {"ids": ["launchpad"], "fps": 24},
    {"ids": ["launchpad-x"], "fps": 3, "latency": 0.3},
    {"ids": ["lc"], "fps": 20, "latency": -0.2},
    {"ids": ["launchpad-x", "launchpad", "lcxl3"], "fps": 11},
    {"ids": ["lcxl3", "launchpad-s"], "fps": 15, "side_by_side": True},
    {"ids": ["launchpad-x", "launchpad"], "fps": 15, "wall": 2},
    {"ids": ["launchpad-x"], "fps": 30, "cost": 0.025},
    {"ids": ["lcxl3", "launchpad-x"], "fps": 20, "cost": 0.012},
]


def melody(f, channel):
    f.note(MELODY(f.beat), when=MELODY, beats=0.3, channel=channel)


def triplets(f, channel):
    f.note(40 + int(f.beat * 1.5) % 5, when=2 / 3, beats=1, channel=channel)


def on_every(f, channel):
    if f.every(0.75):
        f.cc(74, round(f.beat / 0.75) % 4 / 4, channel=channel)
        f.note(50 + round(f.beat / 0.75) % 4, channel=channel)


def drum_pad(f, channel=16):
    f.cc(7, 1, channel=channel)
    for number, trigger in enumerate(TRIGGERS):
        if f.pressed(trigger):
            f.note(30 + number, channel=channel)


def pedal(f, channel):
    if f.every(1):
        f.cc(64, 1, channel=channel)


def held_pedal(f, channel):
    f.cc(64, 1, channel=channel)


def opening(f, channel):
    if "is_sent" not in f.state:
        f.state.is_sent = True
        f.send([0xE0 + channel - 1, 0, 70])


LEAVES = [melody, triplets, on_every, pedal, held_pedal, opening]
COMBINATORS = {
    "stack": stack,
    "sequence": lambda *parts: sequence(*[(part, 1.25 + n) for n, part in enumerate(parts)]),
    "crossfade": lambda *parts: sequence(*[(part, 2) for part in parts], transition="crossfade"),
    "cues": lambda *parts: cues({1.25 * n: part for n, part in enumerate(parts)}),
    "scenes": lambda *parts: scenes(dict(zip(TRIGGERS, parts, strict=False)), quantize=1, fade=0.5),
    "scenes at once": lambda *parts: scenes(dict(zip(TRIGGERS, parts, strict=False)), quantize=0),
    "once": lambda *parts: launch(dict(zip(TRIGGERS, parts, strict=False)), beats=1.6),
    "hold": lambda *parts: launch(dict(zip(TRIGGERS, parts, strict=False)), "hold"),
    "toggle": lambda *parts: launch(dict(zip(TRIGGERS, parts, strict=False)), "toggle", quantize=0.5),
}
WRAPPERS = {
    "speed": lambda part: speed(part, 1.5),
    "shift": lambda part: shift(part, -0.25),
    "mirror": lambda part: mirror(mirror(part)),
    "layer": lambda part: layer(part, "add", 0.5),
    "function": lambda part: lambda f: stack(part)(f),
}
CLOCK_EVENTS = ["none", "start", "seek", "pause", "tempo", "daw loop"]


def make_tree(rng, depth=0):
    """Return a leaf, a combinator's name with a list of trees, or a wrapper's name with one tree."""
    roll = rng.random()
    if depth >= 3 or (depth > 0 and roll < 0.5):
        return rng.choice(LEAVES)
    if roll < 0.85:
        return rng.choice(list(COMBINATORS)), [make_tree(rng, depth + 1) for _ in range(rng.randint(1, 3))]
    return rng.choice(list(WRAPPERS)), make_tree(rng, depth + 1)


def build(tree, world, cost, channels):
    """Return the sketch of a tree. Each leaf has a channel of its own, and the first takes `cost` seconds to draw."""
    if callable(tree):
        channel = next(channels)

        def leaf(f):
            f.leds = f.beat % 1  # The older Launchpads need a changing picture drawn far ahead.
            tree(f, channel)
            world.work(cost if channel == 1 else 0)

        return leaf
    kind, inside = tree
    if kind in WRAPPERS:
        return WRAPPERS[kind](build(inside, world, cost, channels))
    return COMBINATORS[kind](*[build(each, world, cost, channels) for each in inside])


def perform(tree, presses, clock_event, ids, cost=0, **options):
    """Play a tree, and return each message that the synthesizer got, with its time from the start."""
    with pytest.MonkeyPatch.context() as patch:
        world = World().install(patch)
        gears = [world.plug(id, number=20 + 4 * n) for n, id in enumerate(ids)]
        daw = world.plug(name="DAW 128:0")
        clock = "daw 128" if clock_event == "daw loop" else None
        synth = Synth(world, ids, virtual=False, midi_in="daw 128", clock=clock, bpm=BPM, **options)
        show = synth.show
        start = world.time + 1
        script = list(get_clock_script(show, daw, clock_event))
        for number, (trigger, seconds) in enumerate(presses):
            at = PRESS_TIMES[number]
            script += [
                (at, make_press(gears[0], daw, trigger, 127)),
                (at + seconds, make_press(gears[0], daw, trigger, 0)),
            ]
        if not clock:
            show._engine.clock.seek(0, start)
        show.play(stack(drum_pad, build(tree, world, cost, count(1))))
        for at, action in sorted(script, key=lambda each: each[0]):
            world.run(max(start + at - world.time, 0))
            action(start + at)
        world.run(start + END_TIME - world.time)
        assert not show.errors
        show.close()
        assert not synth.sounding()
        return [(message, max(time - start, 0)) for time, message in synth.gear.log]


def make_press(gear, daw, index, value):
    """Return an action that sends a press or a release of one of the `TRIGGERS`."""
    if TRIGGERS[index] == 36:
        return lambda at: daw.say(bytes([0x90, 36, value]), at=at)
    surface = gear.emulator.model.surface
    pad = surface.leds[surface.index((surface.rows - 1, TRIGGERS[index][1]))]
    return lambda at: gear.say(*gear.emulator.operate(pad, value), at=at)


def get_clock_script(show, daw, event):
    """Yield the time and the action of each step of a clock event."""
    if event == "start":
        yield CLOCK_TIME, lambda at: show.transport.start()
    elif event == "seek":
        yield CLOCK_TIME, lambda at: show.transport.seek(12)
    elif event == "pause":
        yield CLOCK_TIME, lambda at: show.transport.stop()
        yield CLOCK_TIME + 0.05, lambda at: show.transport.resume()
    elif event == "tempo":
        yield 0.01, lambda at: setattr(show, "bpm", 101)
    elif event == "daw loop":
        for pulse in range(BEATS * 24):
            if pulse % 96 == 0:
                yield pulse * 2.5 / BPM - 0.004, lambda at: daw.say("FA", at=at)
            yield pulse * 2.5 / BPM, lambda at: daw.say("F8", at=at)


def has_inner_triggers(tree, is_inside=False):
    """Return whether a part that starts or ends listens to the presses itself."""
    if callable(tree):
        return False
    kind, inside = tree
    if kind in WRAPPERS:
        return has_inner_triggers(inside, is_inside)
    if is_inside and kind not in ("stack", "sequence", "crossfade", "cues"):
        return True
    return any(has_inner_triggers(each, is_inside or kind != "stack") for each in inside)


def find_differences(tree, presses, clock_event, rig):
    """Return the messages that only one of the two rigs sent at about that time."""
    if has_inner_triggers(tree):
        # A press goes to the parts that are being drawn, so these would differ when frames are drawn far ahead.
        quick_ids = ["launchpad-x" if id in ("launchpad", "launchpad-s") else id for id in rig["ids"]]
        rig = rig | {"ids": quick_ids, "latency": max(rig.get("latency", 0), 0), "cost": 0}
    expected = perform(tree, presses, clock_event, **REFERENCE_RIG)
    actual = perform(tree, presses, clock_event, **rig)
    reaction_time = 4 * rig.get("cost", 0) * len(rig["ids"])  # A slow sketch must be drawn before it reacts.
    missing = []
    for message, time in expected:
        tolerance = 0.003 + reaction_time
        if message[1:] == bytes([64, 127]) and 0 <= time - CLOCK_TIME < 0.1:
            tolerance += 1 / rig["fps"]  # A Stop or a jump has lifted this pedal, and the next frame presses it again.
        same = [(other, at) for other, at in actual if other == message and abs(at - time) < tolerance]
        if same:
            actual.remove(same[0])
        else:
            missing.append((message, time))
    if not reaction_time:
        return missing + actual
    # Nor can it take back a hit that is due while it draws. The ends of such notes are left out of the comparison too.
    causes = [CLOCK_TIME, LOOP_TIME, END_TIME]
    for at, (_, seconds) in zip(PRESS_TIMES, presses, strict=False):
        causes += [at, at + seconds]
    starts = [(message, time) for message, time in missing + actual if message[2]]
    return [(message, time) for message, time in starts if not any(0 <= time - at < reaction_time for at in causes)]


@pytest.mark.parametrize("seed", range(30))
def test_any_rig_plays_the_same_midi(seed):
    rng = random.Random(seed)
    tree = make_tree(rng)
    presses = [(rng.randrange(len(TRIGGERS)), rng.choice([0.03, 0.3, 0.6])) for _ in range(rng.randint(1, 5))]
    clock_event = rng.choice(CLOCK_EVENTS)
    rig = rng.choice(RIGS)
    assert find_differences(tree, presses, clock_event, rig) == [], (tree, presses, clock_event, rig)
