"""MIDI clock coming in and going out, through stops, jumps and unpluggings."""

import numpy as np
import pytest

from lcxl_anim import Show
from tests.support.binding import COREMIDI, WINDOWS
from tests.support.helpers import RED, all_are, events, fill, get_shown_leds, spy
from tests.support.world import on


def test_a_show_waits_for_clock_follows_it_runs_on_without_it_and_follows_again(world, capsys):
    daw = world.plug(name="DAW 128:0")
    show = Show(virtual=True, clock="daw 128:0")
    show.play(fill(RED))
    frames = spy(show)
    world.run(1)
    assert all_are(get_shown_leds(show), RED) and show.beat == 0 and not any(frame.every for frame in frames)
    assert capsys.readouterr().err == "Waiting for MIDI clock on 'DAW 128:0'.\n"
    daw.say("FA")
    world.send_pulses(daw, 96, 100)
    assert (show.bpm, show.beat) == pytest.approx((100, 4), abs=0.01)
    world.unplug(daw)
    world.run(6)
    assert show.beat == pytest.approx(14, abs=0.02)
    daw = world.plug(name="DAW 130:0")
    world.send_pulses(daw, 96, 100)
    assert show.beat == pytest.approx(18, abs=0.005)
    assert [frame.beat for frame in frames if frame.every][:18] == list(range(18))
    following = "Following MIDI clock on 'DAW 128:0'."
    silent = "The MIDI clock has gone silent; running on at 100.0 BPM."
    assert capsys.readouterr().err.splitlines() == [following, silent, following]


def test_a_jump_lands_on_its_beat(world):
    show = Show(virtual=True, clock="virtual")
    daw = world.virtual["lcxl-anim"]
    frames = spy(show)
    world.send_pulses(daw, 60)
    daw.say("FC", "F2 40 00", "FB")
    frames.clear()
    world.send_pulses(daw, 30)
    assert [frame.beat for frame in frames if frame.every] == [16, 17]
    for change in (lambda: setattr(show, "bpm", 90), show.tap, show.transport.stop):
        with pytest.raises(ValueError, match="follows MIDI clock"):
            change()


def test_notes_and_ccs_reach_the_sketch(world):
    drums = world.plug(name="Drums")
    frames = spy(Show(virtual=True, clock="drums"))
    drums.say("99 24 7F", "99 24 00", "89 26 40", "B0 07 00", "E0 00 00")
    world.run(0.1)
    assert [(e.kind, e.number, e.channel, e.value) for e in events(frames)] == [
        ("note", 36, 10, 1),
        ("note_off", 36, 10, 0),
        ("note_off", 38, 10, 0),
        ("cc", 7, 1, 0),
    ]


def test_clock_can_come_from_the_controllers_own_port_even_where_ports_are_exclusive(world):
    world.api = WINDOWS
    gear = world.plug("launchpad-pro-mk3", "LPProMK3 MIDI")
    gear.emulator._identify = lambda: gear.say("F0 7E 00 06 02 00 20", "F8", "29 23 01 00 00 00 04 06 05 F7")
    show = Show(clock="LPPro")
    del gear.emulator._identify
    frames = spy(show)
    world.run(0.025)
    world.send_pulses(gear, 47, 100)
    gear.operate(127, "pad", 0, 0)
    world.run(0.02)
    assert show._engine.clock._fit.count == 47  # The pulse inside the identity reply counts.
    assert show.bpm == pytest.approx(100, abs=0.5) and frames[-1].held[0, 0]


def test_clock_is_passed_on(world):
    daw = world.plug(name="DAW")
    synth = world.plug(name="Synth")
    Show(virtual=True, clock="DAW", clock_out="Synth")
    world.run(0.1)
    daw.say("FA")
    world.send_pulses(daw, 48)
    sent = synth.sent()
    assert sent[sent.index("FA") + 1 :] in (["F8"] * 48, ["F8"] * 49)


@pytest.mark.parametrize("id", ["lcxl3", "launchpad"])
@pytest.mark.parametrize("latency", [-0.2, 0.02, 0.04, 0.3, 2])
def test_latency_costs_no_frames_through_stops_and_jumps(world, id, latency):
    show = Show(id, virtual=True, clock="virtual", latency=latency)
    daw = world.virtual["lcxl-anim"]
    frames = spy(show)
    for messages in (["FA"], ["FC"], ["FB"]):
        daw.say(*messages)
        world.send_pulses(daw, 130)
    assert np.diff([frame.beat for frame in frames]).min() >= 0
    assert frames[-1].beat == pytest.approx(show.beat - 2 * latency, abs=0.3)
    daw.say("F2 0A 00")
    world.send_pulses(daw, 130)
    assert max(frame.dt for frame in frames) < 0.06 and len(frames) > 520 * 60 / 48 * 0.97


@pytest.mark.parametrize(("old", "pause", "new"), [(120, 0.26, 120), (180, 0, 60), (300, 0, 20)])
def test_frames_go_on_when_the_clock_pauses_or_slows_down(world, old, pause, new):
    show = Show(virtual=True, clock="virtual")
    daw = world.virtual["lcxl-anim"]
    frames = spy(show)
    world.send_pulses(daw, 96, old)
    world.run(pause)
    world.send_pulses(daw, 96, new)
    assert max(frame.dt for frame in frames) < 0.07 and np.diff([frame.beat for frame in frames]).min() >= 0


def test_every_sees_the_step_that_a_jump_lands_on(world):
    show = Show(virtual=True, clock="virtual")
    hits = []
    show.play(lambda f: f.every(0.25) and hits.append(f.beat // 0.25 / 4))
    daw = world.virtual["lcxl-anim"]
    daw.say("F2 09 00", "FB")
    world.send_pulses(daw, 10)
    assert hits == [2.25, 2.5]


@on()
@pytest.mark.parametrize("slept", [0, 3600])
def test_a_clock_input_that_is_replugged_between_two_scans_comes_back(world, slept):
    daw = world.plug(name="DAW 24:0")
    show = Show(virtual=True, clock="DAW")
    world.send_pulses(daw, 48)
    daw = world.replug(daw)
    world.slept = slept
    world.send_pulses(daw, 120, 100)
    assert show.bpm == pytest.approx(100, abs=0.1)


@on()
def test_a_clock_output_that_is_replugged_between_two_scans_comes_back(world):
    world.has_plug_ids = True
    synth = world.plug(name="Synth 24:0")
    Show(virtual=True, clock_out="Synth")
    world.run(1)
    synth = world.replug(synth)
    world.slept = 3600 if world.api == COREMIDI else 0
    world.run(1)
    sent = synth.sent()
    assert sent[sent.index("FB") - 1].startswith("F2") and sent[-10:] == ["F8"] * 10


def test_a_stopped_source_is_still_stopped_after_the_laptop_has_slept(world):
    daw = world.plug(name="DAW")
    show = Show(virtual=True, clock="DAW")
    daw.say("FC")
    world.send_pulses(daw, 24)
    world.slept += 3600
    world.send_pulses(daw, 48)
    assert not show.transport.running


def test_a_follower_that_joins_the_virtual_port_late_is_told_the_position(world, monkeypatch, tmp_path):
    def get_sent_after_subscribing(*addresses):
        ours = 'Client 129 : "lcxl-anim clock" [User]\n  Port   0 : "lcxl-anim clock" (R-e-)\n'
        other = 'Client 130 : "Other" [User]\n  Port   0 : "out" (R-e-)\n    Connecting To: 140:0\n'
        connections = f"    Connecting To: {', '.join(addresses)}\n" if addresses else ""
        (tmp_path / "clients").write_text(f"Client info\n{ours}{connections}{other}")
        port.sent()
        world.run(1)
        return [message[:2] for message in port.sent() if message != "F8"]

    monkeypatch.setattr("lcxl_anim.midi.alsa.CLIENTS_FILE", tmp_path / "clients", raising=False)
    Show(virtual=True, clock_out="virtual")
    port = world.virtual["lcxl-anim clock"]
    assert get_sent_after_subscribing() == ["FA"]
    assert get_sent_after_subscribing("131:0") == ["FC", "F2", "FB"]
    assert get_sent_after_subscribing("131:0", "132:0[r:0]") == ["FC", "F2", "FB"]
    assert get_sent_after_subscribing("131:0", "132:0[r:0]") == []
    assert get_sent_after_subscribing("131:0") == []


@on("windows")
@pytest.mark.parametrize(("id", "bpm"), [("lcxl3", 120), ("launchpad-x", 123.4), ("lcxl3", 180)])
def test_blocking_sends_do_not_delay_clock_pulses(world, id, bpm):
    world.plug(id)
    synth = world.plug(name="Synth")
    show = Show(bpm=bpm, clock_out="Synth")

    def sketch(f):
        pixels = f.screen if id == "lcxl3" else f.leds
        pixels.fill(f.t % 1)

    show.play(sketch)
    world.run(1)
    synth.log.clear()
    world.run(5)
    clock = show._engine.clock
    pulses = [round(clock.beat_at(synth.log[0][0]) * 24) + index for index in range(len(synth.log))]
    delays = [time - clock.time_at(pulse / 24) for (time, _), pulse in zip(synth.log, pulses, strict=True)]
    late = [pulse % 24 for pulse, delay in zip(pulses, delays, strict=True) if delay > 0.005]
    assert set(late) <= {1, 2}  # A bitmap outlasts a pulse or two, but none that is on a sixteenth.
    if id == "lcxl3":
        assert show.stats.screen_fps == pytest.approx(bpm / 60, abs=0.6)
    else:
        assert show.stats.led_fps > 45 and not late


@pytest.mark.parametrize("pulses", [29, 34, 40])
def test_a_start_between_beats_is_shown_at_once_while_the_source_plays(world, pulses):
    daw = world.plug(name="DAW")
    frames = spy(Show(virtual=True, clock="daw"))
    daw.say("FA")
    world.send_pulses(daw, pulses)
    world.run(0.002)
    daw.say("FA", "F8")
    world.run(0.002)
    assert frames[-1].beat == 0


@on("macos")
@pytest.mark.parametrize("binding", ["rtmidi", "supriya_midi"])
def test_pulses_with_equal_gaps_keep_their_times_when_they_are_read_together(world, binding):
    world.__name__ = binding
    daw = world.plug(name="DAW")
    show = Show(virtual=True, clock="DAW")
    world.time = start = 1024.0
    period = 1 / 64  # The sums of this are exact, as the timestamps of a DAW on a Mac are.
    daw.say("FA")
    for pulse in range(400):
        daw.say("F8", at=start + pulse * period)
        if pulse % 20 < 15:  # Otherwise a slow frame keeps us from reading.
            world.run(start + (pulse + 0.1) * period - world.time)
            assert pulse < 50 or show.bpm == pytest.approx(160, abs=0.01)
        world.time = start + (pulse + 1) * period
