"""Random histories of saves, typos, undos and scene changes, checked against a simple model.

The rule is that a part keeps its state, its earlier versions and its chosen scene through any save that keeps its name.
"""

import random

import pytest

from lcxl_anim import Show, layer, mirror, region, scenes, sequence, speed, stack
from tests.support.world import World

NAMES = ["bass", "lead", "drums"]
SCENE_NOTES = {"intro": 36, "verse": 37, "drop": 38}
WRAPPERS = [
    lambda part: part,
    stack,
    mirror,
    lambda part: speed(part, 2),
    lambda part: layer(part, "add"),
    lambda part: region(part, rows=(0, 3)),
    lambda part: sequence((part, 10_000)),
    lambda part: scenes({99: part}),
    lambda part: lambda f: stack(part)(f),
]


def make_part(name, save, has_typo, seen):
    def part(f):
        if has_typo:
            f.state.started_at = "spoilt"
            raise NameError("typo")
        seen[f.model, name] = save, f.state.setdefault("started_at", f.t)

    part.__name__ = name
    return part


def make_set(rng, save, typos, seen):
    """Return a set of the usual parts, wrapped, ordered and nested in a new way, and the name of its first scene."""

    def wrap(part):
        return rng.choice(WRAPPERS)(part)

    def make_scene(name):
        return rng.choice(WRAPPERS[:-1])(make_part(name, save, name in typos, seen))  # A lambda would hide its name.

    names = rng.sample(list(SCENE_NOTES), 3)
    parts = [scenes({SCENE_NOTES[name]: make_scene(name) for name in names}, name="song")]
    parts += [make_part(name, save, name in typos, seen) for name in NAMES]
    parts += [make_part(f"neighbor{n}", save, False, {}) for n in range(rng.randrange(3))]
    parts = [wrap(part) for part in rng.sample(parts, len(parts))]
    split = rng.randrange(len(parts))
    return stack(*parts[:split], wrap(stack(*parts[split:]))), names[0]


class Model:
    """What should be playing. Each save is its number, its typos, and the parts that have worked in it."""

    def __init__(self):
        self.saves = []
        self.scene = None
        self.started_at = {}

    def check(self, seen, ids):
        expected = {}
        _, typos, worked = self.saves[-1]
        for name in (*NAMES, self.scene):
            if name not in typos:
                worked.add(name)
            working = [number for number, _, worked in self.saves if name in worked]
            expected |= {(id, name): working[-1] for id in ids if working}
        assert {key: number for key, (number, _) in seen.items()} == expected
        for key, (_, started_at) in seen.items():
            assert self.started_at.setdefault(key, started_at) == started_at, key


@pytest.mark.parametrize("seed", range(16))
def test_parts_keep_their_state_their_versions_and_their_scene(monkeypatch, seed):
    rng = random.Random(seed)
    world = World().install(monkeypatch)
    keys = world.plug(name="Keys")
    ids = rng.choice([["lcxl3"], ["launchpad-x", "launchpad"]])
    show = Show(ids, virtual=True, midi_in="Keys", fps=8)
    model = Model()
    seen = {}
    for step in range(14):
        action = rng.choice(["save", "save", "typo", "typo", "undo", "scene"]) if step else "save"
        if action == "undo" and len(model.saves) > 1:
            show.undo()
            model.saves.pop()
        elif action == "scene":
            model.scene = rng.choice(list(SCENE_NOTES))
            keys.say(bytes([0x90, SCENE_NOTES[model.scene], 127]), bytes([0x80, SCENE_NOTES[model.scene], 0]))
            model.started_at = {key: started_at for key, started_at in model.started_at.items() if key[1] in NAMES}
        else:
            typos = rng.sample([*NAMES, *SCENE_NOTES], 2) if action == "typo" else []
            sketch, first_scene = make_set(rng, step, typos, seen)
            show.play(sketch, name="set", quantize=rng.choice([0, 1]), fade=rng.choice([0, 0.5]))
            model.scene = model.scene or first_scene
            model.saves.append((step, typos, set()))
        world.run(1.1)
        seen.clear()
        world.run(0.3)
        model.check(seen, ids)
    assert {error.name for error in show.errors} <= {*NAMES, *SCENE_NOTES}
