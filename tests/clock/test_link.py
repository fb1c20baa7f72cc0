"""Ableton's test plan for Link, against a fake session in virtual time. tests/link uses real peers."""

import numpy as np
import pytest

from lcxl_anim import Show
from lcxl_anim.engine.view import EngineView
from tests.support.helpers import spy
from tests.support.session import FakeSession


@pytest.fixture
def session(world, monkeypatch):
    return FakeSession(world, monkeypatch)


def join_session(world, session, **options):
    show = Show(virtual=True, sync="link", **options)
    world.run(0.5)
    assert not session.is_joined  # Joining now could impose our tempo on a peer that the last show has just left.
    world.run(0.3)
    session.meet_peer(100, 6.7)
    world.run(3)
    return show


def is_in_sync(show, session):
    return abs((show.beat - session.beat() + 2) % 4 - 2) < 1e-6 and show.bpm == session.bpm


def test_joining_takes_the_tempo_and_the_bar_and_imposes_neither(world, session, capsys):
    show = join_session(world, session, bpm=133)
    show.play("plasma")
    show.play(lambda f: setattr(f.show, "bpm", f.bpm))
    world.run(1)
    assert is_in_sync(show, session) and not session.tempos_set
    assert (
        EngineView(show._engine).get_state().clock_status == "Link: 1 peer"
        and "Link: 1 peer." in capsys.readouterr().err
    )
    show.close()
    assert not session.is_joined


@pytest.mark.parametrize("bpm", [20, 61.5, 999])
def test_the_show_follows_a_tempo_with_no_jump_even_if_the_change_arrives_late(world, session, bpm):
    show = join_session(world, session)
    frames = spy(show)
    jump = show._engine.clock.last_jump
    world.run(0.2)
    session.change_tempo(bpm, world.time - 0.05)
    world.run(2)
    assert is_in_sync(show, session) and show._engine.clock.last_jump == jump
    assert (np.diff([frame.beat for frame in frames]) >= 0).all()


def test_the_tempo_is_set_by_bpm_and_by_taps_playing_or_not(world, session):
    show = join_session(world, session)
    show.bpm = 140
    assert show.bpm == session.bpm == 140
    show.transport.stop()
    for _ in range(3):
        show.tap()
        world.run(0.4)
    assert session.bpm == pytest.approx(150) == show.bpm
    with pytest.raises(ValueError, match="from 20 to 999"):
        show.bpm = 10


def test_a_show_with_no_peers_keeps_its_tempo_and_does_not_jump_when_one_joins(world, session):
    show = Show(virtual=True, sync="link", bpm=90)
    world.run(2.02)
    session.peers = 1
    world.run(2)
    assert show.beat == pytest.approx(6) and show._engine.clock.last_jump.number == 1


@pytest.mark.parametrize(("action", "arguments"), [("start", []), ("resume", []), ("seek", [17])])
def test_the_transport_waits_until_it_is_in_phase_with_the_session(world, session, action, arguments):
    show = join_session(world, session)
    if action == "resume":
        show.transport.stop()
    world.run(0.77)
    getattr(show.transport, action)(*arguments)
    held = show.beat
    world.run(2.5)
    assert is_in_sync(show, session) and held < show.beat < held + 4.2


def test_downbeat_moves_no_one_else(world, session):
    show = join_session(world, session)
    before = session.beat()
    show.downbeat()
    assert session.beat() == before
    world.run(2.4)
    assert abs((show.beat + 2) % 4 - 2) < 1e-6


def test_starts_and_stops_are_shared_only_if_asked(world, session):
    show = join_session(world, session)
    session.set_playing(True)
    world.run(0.1)
    session.set_playing(False)
    world.run(0.1)
    assert show.transport.running
    show.transport.start()
    assert session.read(world.time).started_at is None


def test_a_peers_start_begins_on_the_next_bar_and_its_stop_holds(world, session):
    show = join_session(world, session, start_stop=True)
    frames = spy(show)
    assert not show.transport.running and show.beat == 0 and show.bpm == 100
    session.set_playing(True)
    beats_to_bar_line = -session.beat() % 4
    world.run((beats_to_bar_line + 1.5) * 0.6)
    assert show.beat == pytest.approx(1.5) and sum(frame.every for frame in frames) == 2
    session.set_playing(False)
    world.run(1)
    assert not show.transport.running and show.beat < 1.55


def test_the_shows_start_and_stop_reach_the_peers(world, session):
    show = join_session(world, session, start_stop=True)
    show.transport.start()
    world.run(3)
    assert session.read(world.time).started_at is not None and is_in_sync(show, session)
    show.transport.stop()
    assert session.read(world.time).started_at is None


def test_a_show_is_a_bridge_from_link_to_midi_clock(world, session):
    gear = world.plug(name="Drums")
    join_session(world, session, clock_out="drums")
    world.run(1)
    pulses = [time for time, message in gear.log if message == b"\xf8"][-48:]
    positions = np.array([session.beat(time) * 24 for time in pulses])
    assert abs(positions - positions.round()).max() < 0.05 and np.allclose(np.diff(positions), 1, atol=0.05)
