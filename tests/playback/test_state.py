"""Objects in f.state run the code of the latest save."""

import sys
import textwrap

import pytest

from lcxl_anim import Show
from lcxl_anim.frame.state import State
from lcxl_anim.playback.source import SketchSource
from lcxl_anim.playback.state import Namespaces, _Migration, copy_state, migrate_state

BALL = """
{decorator}
class Ball{bases}:
    {fields}
    def tell(self):
        return {words!r}, self.age
"""
PLAIN = "def __init__(self, age): self.age = age"
KINDS = {
    "plain": ("", "", PLAIN),
    "slots": ("", "", f"__slots__ = ('age',)\n    {PLAIN}"),
    "dataclass": ("@dataclasses.dataclass(frozen=True)", "", "age: int"),
    "tuple": ("", "(typing.NamedTuple)", "age: int"),
}
MAIN = """
def part(f):
    f.state.frames = f.state.get("frames", 0) + 1
    balls = f.state.setdefault("balls", {"all": [Ball(f.state.frames)], "file": sys.stdin})
    assert balls["file"] is sys.stdin
    sys.told.append((*balls["all"][0].tell(), f.state.frames))
"""


@pytest.fixture
def save(world, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "told", [], raising=False)
    (file := tmp_path / "set.py").touch()
    source, show = SketchSource(str(file)), Show(virtual=True)

    def saved(*texts):
        file.write_text(
            "import dataclasses, enum, sys, typing\nfrom lcxl_anim import *\n" + "\n".join(map(textwrap.dedent, texts))
        )
        show.play(source.load(), name="set", quantize=0)
        world.run(0.2)
        return sys.told[-1]

    saved.show = show
    return saved


def ball(words, kind="plain", **changes):
    return BALL.format(**dict(zip(("decorator", "bases", "fields"), KINDS[kind], strict=True)) | changes, words=words)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("main", ["main = part", "main = stack(mirror(part))"])
def test_an_edited_method_takes_over_and_the_object_lives_on(save, capsys, kind, main):
    assert save(ball("old", kind), MAIN, main)[:2] == ("old", 1)
    words, age, frames = save(ball("new", kind), MAIN, main)
    assert (words, age) == ("new", 1) and frames > 20 and capsys.readouterr().err == ""


def test_enum_members_and_functions_are_carried_over(save):
    text = """
    class Mood(enum.Enum):
        CALM, WILD = 1, 2
    def verse(): return {!r}
    def main(f):
        mood, scene = f.state.setdefault("mood", Mood.{}), f.state.setdefault("scene", verse)
        sys.told.append((mood is Mood.WILD, scene()))
    """
    save(text.format("old", "WILD"))
    assert save(text.format("new", "CALM")) == (True, "new")


@pytest.mark.parametrize(
    ("new", "reason"),
    [
        (ball("new", fields=f"{PLAIN}; self.speed = 1"), "each Ball now needs 'speed'"),
        (ball("new").replace("Ball", "Orb") + "\ndef Ball(age): return Orb(age)", "no class Ball"),
    ],
    ids=["attribute", "class"],
)
def test_state_that_cannot_be_carried_over_starts_afresh_with_a_notice(save, capsys, new, reason):
    save(ball("old"), MAIN, "main = part")
    words, _, frames = save(new, MAIN, "main = part")
    (notice,) = capsys.readouterr().err.splitlines()
    assert words == "new" and frames < 15 and "starts afresh" in notice and reason in notice


@pytest.mark.parametrize("main", ["main = part", "main = stack(part)"])
@pytest.mark.parametrize("when", ["True", "len(sys.told) > 18"])
def test_a_typo_in_a_method_leaves_the_old_one_running(save, main, when):
    save(ball("old"), MAIN, main)
    words, age, frames = save(ball("new").replace("return", f"return typo if {when} else"), MAIN, main)
    assert (words, age) == ("old", 1) and frames > 20 and len(save.show.errors) == 1


MACHINE = """
class Machine:
    def __init__(self): self.steps, self.mode = 0, {mode}
    def up(self): self.steps += 1; return {words!r}
    def forever(self):
        while True: yield self.up()
def main(f):
    machine = f.state.setdefault("machine", Machine())
    sys.told.append((machine.mode() if callable(machine.mode) else next(machine.mode), machine.steps))
"""


@pytest.mark.parametrize(
    ("mode", "lives_on"), [("self.up", True), ("self.forever()", False), ("lambda: self.up()", False)]
)
def test_an_object_is_never_split_from_what_holds_it(save, capsys, mode, lives_on):
    save(MACHINE.format(mode=mode, words="old"))
    words, steps = save(MACHINE.format(mode=mode, words="new"))
    assert words == "new" and (steps > 20) == lives_on and ("starts afresh" in capsys.readouterr().err) != lives_on


def test_a_long_list_of_numbers_is_not_gone_through(monkeypatch):
    looked_at = []
    monkeypatch.setattr(_Migration, "_is_definition", lambda self, thing: looked_at.append(thing))
    migrate_state({"table": [0.5 + n for n in range(1000)]}, Namespaces(), Namespaces(), is_newest=True)
    assert 0 < len(looked_at) < 10


def test_a_constructor_that_sets_another_objects_attribute_keeps_the_state(save, capsys):
    save(ball("old"), MAIN, "main = part")
    fields = f"{PLAIN}; type(self).latest = age; part.speed = 2"
    words, age, frames = save(ball("new", fields=fields), MAIN, "main = part")
    assert (words, age) == ("new", 1) and frames > 20
    assert not capsys.readouterr().err


def test_a_copy_of_the_state_keeps_an_object_that_two_entries_share():
    state = State()
    state.balls = [[0], [1]]
    state.mixed = [state.balls, (n for n in [1])]  # A generator cannot be copied, so this entry is not.
    state.alias = state.mixed
    state.leader = state.balls[0]
    copy = copy_state(state, is_deep=True)
    assert copy.leader is copy.balls[0] and copy.leader is not state.leader
    assert copy.alias is copy.mixed is state.mixed
