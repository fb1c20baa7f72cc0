"""Saving parameters to the file that `remember` names, and loading them from it."""

import json
import sys

import numpy as np
import pytest

from lcxl_anim import Show, scenes


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my knöbs.json"


def start_show(world, path, *names, **options):
    """Start a show whose sketch asks for some parameters. Return it, and a dict of their latest values."""
    show = Show(remember=path)
    seen = {}
    show.play(lambda f: seen.update({name: f.param(name, **options) for name in names}))
    world.run(0.1)
    return show, seen


def read_entries(path):
    return json.loads(path.read_text("utf-8"))["params"]


def make_document(**params):
    return json.dumps({"version": 1, "params": params}, ensure_ascii=False, indent=2)


def test_a_change_is_on_disk_within_a_second_and_an_unchanged_file_is_left_alone(world, path):
    gear = world.plug("lcxl")
    start_show(world, path, "glöw", "speed", default=np.float32(0.5))
    gear.operate(127, "knob", 0, 1)
    world.run(0.5)
    assert path.read_text("utf-8") == (
        '{\n  "version": 1,\n  "params": {\n'
        '    "glöw": {"value": 0.5, "default": 0.5, "knob": 0},\n'
        '    "speed": {"value": 1.0, "default": 0.5, "knob": 1}\n  }\n}\n'
    )
    before = path.stat()
    world.run(3)
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


def test_a_later_show_restores_values_and_knobs_in_any_order_of_declaration(world, path):
    gear = world.plug("lcxl3")
    start_show(world, path, "a", "b", "unused", default=0.5)
    gear.operate(0, "knob", 0, 1)
    world.run(0.02)  # The new show takes over before the file is next written.
    gear.sent()
    _, seen = start_show(world, path, "new", "b", "a", default=0.5)
    assert seen == {"new": 0.5, "b": 0, "a": 0.5} and "BF 0E 00" in gear.sent()
    world.run(1)
    assert {name: entry["knob"] for name, entry in read_entries(path).items()} == {
        "a": 0,
        "b": 1,
        "unused": 2,
        "new": 3,
    }


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"default": 0.5}, 0.9),
        ({}, 0.9),
        ({"default": 0.6}, 0.6),
        ({"default": 0.5, "high": 0.7}, 0.7),
        ({"default": 0.5, "fader": 3}, 0.9),
        ({"choices": ["x", "y"]}, "x"),
    ],
)
def test_a_remembered_value_wins_until_the_default_is_edited(world, path, options, expected):
    path.write_text(make_document(a={"value": 0.9, "default": 0.5, "knob": 5}))
    show, seen = start_show(world, path, "a", **options)
    show.close()
    control = {"fader": 3} if "fader" in options else {"knob": 5}
    assert seen == {"a": expected}
    assert read_entries(path)["a"] == {"value": expected, "default": options.get("default")} | control


def test_choices_and_names_that_are_declared_twice_come_back(world, path):
    gear = world.plug("lcxl")
    seen = []

    def sketch(f):
        seen.append((f.param("a", 0, 10, 3), f.param("a", 0, 1, 0.5), f.param("wave", choices=[np.sin, np.cos])))

    for is_first in (True, False):
        Show(remember=path).play(sketch)
        world.run(0.1)
        if is_first:
            gear.operate(127, "knob", 0, 0)
            gear.operate(127, "knob", 0, 1)
        world.run(0.1)
        assert seen[-1] == (10, 1, np.cos)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_any_encoding_is_read_and_the_users_own_fields_are_kept(world, path, encoding, newline):
    contents = {
        "version": 1,
        "venue": "Köln",
        "params": {"é": {"value": 1, "knob": [2, 7], "why": "loud"}, "x": {"value": 7}},
    }
    path.write_bytes(json.dumps(contents, ensure_ascii=False, indent=1).replace("\n", newline).encode(encoding))
    show, seen = start_show(world, path, "é")
    show.close()
    contents["params"]["é"] |= {"knob": 23, "default": None}
    assert seen == {"é": 1} and json.loads(path.read_text("utf-8")) == contents


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (make_document(a={"value": 1})[:-9].encode(), "line 6, column .*not JSON"),
        (b'{"version": 2, "params": 0}', "version 2, from a newer lcxl-anim"),
        (b'{"name": "some other program"}', "not a file of parameters"),
        (b"[]", "not a file of parameters"),
        (make_document(a=0.5).encode(), "parameter 'a': it should look like"),
        (make_document(a={"value": float("nan")}).encode(), "parameter 'a': its value"),
        (make_document(a={"value": 1, "knob": 24}).encode(), "parameter 'a': knob must be"),
        (b'{"version": 1, "params": {"a": {"value": 1}, "a": {"value": 0}}}', "'a' is there twice"),
        (make_document(é={"value": 1}).encode("cp1252"), "line 4: this is not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b" " * 2_000_000, "limit of 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_newer_file_is_refused_and_never_overwritten(world, path, data, cause):
    playing = Show()
    path.write_bytes(data)
    with pytest.raises(ValueError, match=f"knöbs.json.*{cause}"):
        Show(remember=path)
    assert path.read_bytes() == data and not playing._engine.is_closed


def test_an_edit_during_the_show_is_applied_and_saving_waits_while_the_file_is_damaged(world, path):
    gear = world.plug("lcxl")
    show, seen = start_show(world, path, "a", "b")
    world.run(1)
    good = path.read_text()
    path.write_text(good[:-5])
    gear.operate(127, "knob", 0, 1)
    world.run(2)
    assert path.read_text() == good[:-5]
    assert len(show.errors) == 1 and "not JSON" in show.errors[0].text
    path.write_text(good.replace("0.5", "0.25", 1))
    world.run(1)
    assert seen == {"a": 0.25, "b": 1} == {name: entry["value"] for name, entry in read_entries(path).items()}
    assert not show._engine.notices.unresolved


def test_a_failed_write_is_reported_once_and_tried_again(world, path, monkeypatch):
    path.touch()

    def fail_with_full_disk(descriptor):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", fail_with_full_disk)
        show, _ = start_show(world, path, "a")
        world.run(2)
    assert ["No space left" in error.text for error in show.errors] == [True]
    assert list(path.parent.iterdir()) == [path]
    world.run(1)
    assert list(read_entries(path)) == ["a"]


@pytest.mark.parametrize(
    ("name", "cause"), [("no/knobs.json", "no folder"), (".", "is a folder"), (True, "file's name")]
)
def test_a_path_that_cannot_be_written_is_refused(name, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((ValueError, OSError), match=cause):
        Show(virtual=True, remember=name)


@pytest.mark.parametrize(("value", "expected", "notice"), [(0.3, 0.3, ""), ("0.3", 0.8, "'a' cannot be '0.3'")])
def test_an_entry_that_is_written_by_hand_needs_only_a_value(world, path, capsys, value, expected, notice):
    path.write_text(make_document(a={"value": value}))
    assert start_show(world, path, "a", default=0.8)[1] == {"a": expected}
    world.run(0.5)
    assert notice in capsys.readouterr().err


def test_a_tuned_value_survives_a_change_of_scene_and_a_new_show(world, path):
    def intro(f):
        seen["intro"] = f.param("speed", default=0.2)

    def drop(f):
        seen["drop"] = f.param("speed", default=0.8)

    def visit_both_scenes():
        for col in (1, 0):
            gear.tap("pad", 4, col)
            world.run(1)

    seen = {}
    gear = world.plug("lcxl3")
    Show(remember=path).play(scenes(intro, drop))
    visit_both_scenes()
    gear.operate(127, "knob", 0, 0)
    visit_both_scenes()
    assert seen == {"intro": 1, "drop": 1} and read_entries(path)["speed"]["value"] == 1
    seen.clear()
    Show(remember=path).play(scenes(drop, intro))
    world.run(0.1)
    visit_both_scenes()
    assert seen == {"intro": 1, "drop": 1}


@pytest.mark.parametrize(
    ("edit", "value", "knob"), [({"value": 0.25}, 0.25, 1), ({"knob": 5}, 1, 5), ({"value": 0, "knob": 7}, 0, 7)]
)
def test_the_fields_that_an_edited_entry_leaves_out_stay_as_they_were(world, path, edit, value, knob):
    gear = world.plug("lcxl3")
    _, seen = start_show(world, path, "first", "glow", default=0.5)
    gear.operate(127, "knob", 0, 1)
    world.run(1)
    path.write_text(make_document(glow=edit), "utf-8")
    world.run(1)
    assert seen == {"first": 0.5, "glow": value}
    assert read_entries(path)["glow"] == {"value": value, "default": 0.5, "knob": knob}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_a_save_keeps_the_files_mode(world, path):
    path.touch(0o600)
    Show(remember=path).play(lambda f: f.param("glow"))
    world.run(1)
    assert "glow" in path.read_text() and path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("lose", [lambda path: path.unlink(), lambda path: path.write_text("")])
def test_a_file_that_was_deleted_or_emptied_is_written_again_when_the_show_closes(world, path, lose):
    show, _ = start_show(world, path, "glow")
    show.params["glow"] = 0.25
    world.run(1)
    lose(path)
    world.run(1)
    assert not path.exists() or not path.read_text()  # An editor may be in the middle of saving it.
    show.close()
    assert read_entries(path)["glow"]["value"] == 0.25
