import numpy as np
import pytest

from lcxl_anim import Show, render
from tests.support.cards import Card
from tests.support.helpers import spy
from tests.support.sounds import drums, hiss, saved


def beats_at(bpm, start, end):
    return np.arange(start, end, 60 / bpm)


def start_following(world, monkeypatch, sound):
    return Card(world, monkeypatch, sound), Show(virtual=True, audio="mic", sync="audio", fps=10)


def measure_beat_errors(world, card, show, beats):
    """The seconds from each of those to the show's nearest beat, as it is foreseen a tenth of a second before."""
    found, clock = [], show._engine.clock
    for beat in card.began + beats:
        world.run(beat - 0.1 - world.time)
        found.append(clock.time_at(round(clock.beat_at(beat))) - beat)
    return abs(np.array(found))


@pytest.mark.parametrize("bpm", [97, 128, 151])
def test_it_listens_and_then_foresees_the_beat(world, monkeypatch, capsys, bpm):
    beats = beats_at(bpm, 0.3, 12)
    card, show = start_following(world, monkeypatch, drums(beats, 12))
    frames = spy(show)
    assert measure_beat_errors(world, card, show, beats[beats > 6]).max() < 0.015 and abs(show.bpm - bpm) < 0.5
    assert capsys.readouterr().err == "Listening for the beat.\nOn the beat.\n"
    assert (np.diff([frame.beat for frame in frames]) >= 0).all() and show._engine.clock.last_jump.number == 1


def test_it_finds_no_beat_in_hiss(world, monkeypatch):
    _, show = start_following(world, monkeypatch, 0.02 * hiss(10))
    world.run(10)
    assert show.bpm == 120 and "Listening" in show._engine.clock.status


def test_it_runs_on_through_a_breakdown(world, monkeypatch):
    beats = beats_at(128, 0.3, 28)
    card, show = start_following(world, monkeypatch, drums(beats[(beats < 10) | (beats > 25)], 28))
    assert measure_beat_errors(world, card, show, beats[beats > 9]).max() < 0.05


def test_it_takes_up_the_next_song(world, monkeypatch):
    later = beats_at(104, 8.1, 22)
    card, show = start_following(world, monkeypatch, drums([*beats_at(135, 0.3, 8), *later], 22))
    assert measure_beat_errors(world, card, show, later[later > 17]).max() < 0.02


def test_taps_choose_half_time(world, monkeypatch):
    beats = beats_at(140, 0.3, 16)
    card, show = start_following(world, monkeypatch, drums(beats, 16))
    for beat in beats[11:19:2]:
        world.run(card.began + beat + 0.02 - world.time)
        show.tap()
    assert measure_beat_errors(world, card, show, beats[27::2]).max() < 0.02 and abs(show.bpm - 70) < 0.5


def test_a_tempo_that_is_set_holds_against_the_music_for_a_while(world, monkeypatch):
    _, show = start_following(world, monkeypatch, drums(beats_at(128, 0.3, 42), 42))
    world.run(5)
    show.bpm = 100
    world.run(25)
    assert abs(show.bpm - 100) < 6
    world.run(11)
    assert abs(show.bpm - 128) < 1


def test_downbeat_says_which_is_the_one(world, monkeypatch):
    beats = beats_at(128, 0.3, 14)
    card, show = start_following(world, monkeypatch, drums(beats, 14))
    world.run(card.began + beats[14] + 0.04 - world.time)
    show.downbeat()
    world.run(card.began + beats[26] - world.time)
    assert abs((show.beat + 2) % 4 - 2) < 0.03


def test_a_render_follows_it_too(tmp_path):
    beats = beats_at(101, 0.3, 10)
    song = saved(tmp_path / "a.wav", drums(beats, 10))
    one, other = (render(lambda f: f.phase, audio=song, sync="audio") for _ in range(2))
    phases = np.interp(beats[beats > 6] * 30, np.arange(len(one)), one.beats)
    assert abs(phases - phases.round()).max() < 0.03 and np.array_equal(one.leds, other.leds)
