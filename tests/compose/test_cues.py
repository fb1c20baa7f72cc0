"""`cues`, `f.progress`, and starting at any time of the song."""

from types import SimpleNamespace

import numpy as np
import pytest

from lcxl_anim import Show, cues, render, scenes, sequence, speed, stack
from lcxl_anim.engine.view import EngineView
from lcxl_anim.preview.keys import KeyHandler
from tests.support.cards import FakeSoundCard
from tests.support.helpers import BLUE, RED, all_are, fill
from tests.support.sounds import drums, write_audio
from tests.support.synth import Synth, playing


def make_spy(name, frames):
    def section(f):
        f.state.count = f.state.get("count", 0) + 1
        values = {"beat": f.beat, "progress": f.progress, "count": f.state.count, "onset": f.audio.onset}
        frames.append(SimpleNamespace(name=name, t=f.t, **values))

    section.__name__ = name
    return section


@pytest.fixture
def song(tmp_path):
    """Twenty seconds, with one hit at 12.5."""
    return write_audio(tmp_path / "song.wav", drums([12.5], 20, 8000, chord=0), 8000)


@pytest.fixture
def silent_card(world, monkeypatch):
    monkeypatch.setattr("lcxl_anim.audio.speaker.Speaker.step", lambda speaker, now: np.inf)
    return FakeSoundCard(world, monkeypatch)


@pytest.mark.parametrize("bpm", [60, 133])
def test_each_cue_starts_at_its_time_with_its_own_beat_and_progress(song, bpm):
    frames = []
    main = cues({"0:12.5": make_spy("b", frames), 2: make_spy("a", frames)})
    render(main, "lc", audio=song, bpm=bpm, fps=4)
    by_time = {each.t: each for each in frames}
    assert min(by_time) == 2 and (by_time[12.25].name, by_time[12.5].name) == ("a", "b")
    assert (by_time[12.5].beat, by_time[12.5].count, by_time[12.5].progress) == pytest.approx((0, 1, 0), abs=1e-5)
    assert by_time[7.25].progress == pytest.approx(0.5) and by_time[16.25].progress == pytest.approx(0.5)
    assert by_time[13.5].beat == pytest.approx(bpm / 60)


def test_a_transition_runs_from_the_cue_before_and_a_render_can_start_inside_it():
    main = cues({0: fill(RED), 1: fill(BLUE), 3: (fill(RED), "cut")}, transition="crossfade", fade=2)
    whole = render(main, "lc", seconds=4, fps=4)
    assert all_are(whole.leds[6], (0.5, 0, 0.5)) and all_are(whole.leds[12], RED)
    part = render(main, "lc", start="0:01.5", seconds=2, fps=4)
    np.testing.assert_allclose(part.leds, whole.leds[6:14])
    assert part.beats[0] == 3


def test_progress_runs_through_a_section_however_it_is_nested_and_is_0_elsewhere():
    frames = []
    inner = scenes(speed(make_spy("inner", frames), 3))
    render(stack(make_spy("outer", frames), speed(sequence((inner, 4)), 2), cues({0: make_spy("last", frames)})), fps=4)
    assert [each.progress for each in frames if each.name == "inner"] == pytest.approx([0, 0.25, 0.5, 0.75] * 2)
    assert not any(each.progress for each in frames if each.name != "inner")


def test_cues_follow_the_audio_file_through_a_seek_a_stop_a_new_tempo_and_a_save(world, song, silent_card):
    frames = []
    show = Show(["lcxl3"], virtual=True, audio=song)
    show.play(cues({0: make_spy("a", frames), 12.5: make_spy("b", frames)}))
    world.run(1)
    show.transport.seek(seconds="0:10")
    world.run(1)
    assert show.beat == pytest.approx(22, abs=0.1)
    show.transport.stop()
    world.run(3)
    show.transport.resume()
    show.bpm = 77
    show.play(cues({0: make_spy("a", frames), 12.5: make_spy("b", frames), 19: fill(RED)}), quantize=0)
    world.run(0.5)
    show.transport.seek(500)  # A seek in beats leaves the file playing.
    world.run(2)
    first = next(each for each in frames if each.name == "b")
    assert first.t == pytest.approx(1 + 2.5 + 3, abs=0.04) and first.beat < 0.04
    assert [each.t for each in frames if each.onset] == pytest.approx([first.t], abs=0.05)
    resumed = [each.beat for each in frames if each.name == "a" and 5 < each.t < 5.4]
    assert np.ptp(resumed) < 1 and min(resumed) > 21  # The new tempo has not made its beat jump.


@pytest.mark.parametrize(("device", "fps"), [("lcxl3", 7), (["launchpad", "lc"], 60)])
def test_a_cues_notes_start_exactly_at_its_time_on_any_rig(world, device, fps):
    synth = Synth(world, device, fps=fps)
    synth.play(cues({0.3: playing(40, when=1), 1.07: playing(80, when=1)}), to=3.5)
    assert synth.beats() == pytest.approx([0.6, 1.6, 2.14, 3.14], abs=0.003)
    assert [note.number for note in synth.notes()] == [40, 40, 80, 80]


def test_without_audio_the_cues_follow_a_looping_daw(world):
    frames = []
    daw = world.plug(name="DAW 130:0")
    Show(virtual=True, clock="daw").play(cues({0: make_spy("a", frames), 1: make_spy("b", frames)}))
    for _ in range(2):
        daw.say("FA")
        world.send_pulses(daw, 24 * 4)
    names = [each.name for each in frames if each.count == 1]
    assert names == ["a", "b", "a", "b"]


def test_the_keys_skip_by_seconds_and_by_cues(world, song, silent_card):
    show = Show(virtual=True, audio=song, fps=10)
    show.play(cues({0: fill(RED, "a"), 7: fill(RED, "b"), 13: fill(RED, "c")}))
    show.transport.stop()
    view = EngineView(show._engine)
    keys = KeyHandler(view)
    for key, seconds in zip(".>>>..,<<<", [5, 7, 13, 13, 18, 18, 13, 7, 0, 0], strict=True):
        world.run(0.3)
        keys.handle(key, world.time)
        assert view.get_state().song.seconds == pytest.approx(seconds)
    assert view.get_state().song.length == pytest.approx(20, abs=0.05)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        *(({time: print}, '"1:23.5"') for time in ("1:75", "1.23.5", "", -1, True, float("nan"), "1:2", "soon")),
        ({60: print, "1:00": print}, "the cues 60 and '1:00' are at the same time"),
        ([(0, print)], "takes a dict"),
        ({}, "takes a dict"),
        ({0: (print, "fade")}, "unknown transition"),
    ],
)
def test_bad_cues_are_refused(sections, words):
    with pytest.raises(ValueError, match=words):
        cues(sections)


def test_a_time_past_the_end_is_refused_and_a_cue_there_gets_a_notice(world, song, silent_card, cli, capfd):
    words = "0:25.0 is past the end of the sound, which lasts 0:20.0"
    for command in (["run", "--virtual"], ["render", "-o", song.with_suffix(".gif")]):
        assert cli(*command, "plasma", "--audio", song, "--start", 25)[::2] == (1, f"lcxl-anim: {words}\n")
    show = Show(virtual=True, audio=song)
    show.play(cues({0: fill(RED), 25: fill(RED)}))
    world.run(1)
    assert words.replace("0:25.0", "its cue at 0:25.0") in capfd.readouterr().err
    for arguments in ({}, {"beat": 1, "seconds": 1}):
        with pytest.raises(ValueError, match="either a beat"):
            show.transport.seek(**arguments)


def test_a_render_from_the_middle_hears_the_audio_there_and_lasts_to_its_end(song):
    frames = []
    assert len(render(make_spy("a", frames), "lc", audio=song, start=12, fps=20)) == 160
    assert [each.t for each in frames if each.onset] == pytest.approx([12.55], abs=0.051)
