"""A show that follows the beat of its audio."""

import numpy as np
import pytest

from lcxl_anim import Show, render
from tests.support.cards import FakeSoundCard
from tests.support.helpers import spy
from tests.support.sounds import drums, hiss, write_audio


def make_beat_times(bpm, start, end):
    return np.arange(start, end, 60 / bpm)


def start_following(world, monkeypatch, audio):
    card = FakeSoundCard(world, monkeypatch, audio)
    show = Show(virtual=True, audio="mic", sync="audio", fps=10)
    return card, show


def measure_beat_errors(world, card, show, beats):
    """Return the seconds between each true beat and the show's nearest one, as predicted 0.1 seconds before."""
    clock = show._engine.clock
    errors = []
    for beat in card.start_time + beats:
        world.run(beat - 0.1 - world.time)
        errors.append(clock.time_at(round(clock.beat_at(beat))) - beat)
    return abs(np.array(errors))


@pytest.mark.parametrize("bpm", [97, 128, 151])
def test_the_clock_locks_to_the_beat_and_predicts_it(world, monkeypatch, capsys, bpm):
    beats = make_beat_times(bpm, 0.3, 12)
    card, show = start_following(world, monkeypatch, drums(beats, 12))
    frames = spy(show)
    assert measure_beat_errors(world, card, show, beats[beats > 6]).max() < 0.015 and abs(show.bpm - bpm) < 0.5
    assert capsys.readouterr().err == "Listening for the beat.\nOn the beat.\n"
    assert (np.diff([frame.beat for frame in frames]) >= 0).all() and show._engine.clock.last_jump.number == 1


def test_no_beat_is_found_in_hiss(world, monkeypatch):
    _, show = start_following(world, monkeypatch, 0.02 * hiss(10))
    world.run(10)
    assert show.bpm == 120 and "Listening" in show._engine.clock.status


def test_the_clock_runs_on_through_a_breakdown(world, monkeypatch):
    beats = make_beat_times(128, 0.3, 28)
    card, show = start_following(world, monkeypatch, drums(beats[(beats < 10) | (beats > 25)], 28))
    assert measure_beat_errors(world, card, show, beats[beats > 9]).max() < 0.05


def test_the_clock_locks_to_the_next_song(world, monkeypatch):
    later = make_beat_times(104, 8.1, 22)
    card, show = start_following(world, monkeypatch, drums([*make_beat_times(135, 0.3, 8), *later], 22))
    assert measure_beat_errors(world, card, show, later[later > 17]).max() < 0.02


def test_taps_choose_half_time(world, monkeypatch):
    beats = make_beat_times(140, 0.3, 16)
    card, show = start_following(world, monkeypatch, drums(beats, 16))
    for beat in beats[11:19:2]:
        world.run(card.start_time + beat + 0.02 - world.time)
        show.tap()
    assert measure_beat_errors(world, card, show, beats[27::2]).max() < 0.02 and abs(show.bpm - 70) < 0.5


def test_a_tempo_that_is_set_holds_against_the_music_for_a_while(world, monkeypatch):
    _, show = start_following(world, monkeypatch, drums(make_beat_times(128, 0.3, 42), 42))
    world.run(5)
    show.bpm = 100
    world.run(25)
    assert abs(show.bpm - 100) < 6
    world.run(11)
    assert abs(show.bpm - 128) < 1


def test_downbeat_sets_the_start_of_the_bar(world, monkeypatch):
    beats = make_beat_times(128, 0.3, 14)
    card, show = start_following(world, monkeypatch, drums(beats, 14))
    world.run(card.start_time + beats[14] + 0.04 - world.time)
    show.downbeat()
    world.run(card.start_time + beats[26] - world.time)
    assert abs((show.beat + 2) % 4 - 2) < 0.03


def test_a_render_follows_the_beat_too(tmp_path):
    beats = make_beat_times(101, 0.3, 10)
    song = write_audio(tmp_path / "a.wav", drums(beats, 10))
    one = render(lambda f: f.phase, audio=song, sync="audio")
    other = render(lambda f: f.phase, audio=song, sync="audio")
    phases = np.interp(beats[beats > 6] * 30, np.arange(len(one)), one.beats)
    assert abs(phases - phases.round()).max() < 0.03 and np.array_equal(one.leds, other.leds)
