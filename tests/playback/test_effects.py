"""Notes, CCs and changes to the show happen once and on time, whatever draws them."""

import random

import numpy as np
import pytest

from lcxl_anim import Show, cues, launch, notes, scenes, sequence, speed, stack, steps
from tests.support.helpers import fill
from tests.support.synth import Synth, playing

X = "launchpad-x"
PEDAL_DOWN, PEDAL_UP = "B0 40 7F", "B0 40 00"


def near(beats):
    return pytest.approx(beats, abs=2e-3)


@pytest.mark.parametrize("devices", [["lcxl3"], ["lcxl3", X]], ids=["one", "two"])
@pytest.mark.parametrize("cost", [0.025, 0.05])
def test_a_slow_melody_has_every_pitch_on_its_own_hit(world, devices, cost):
    synth = Synth(world, devices)
    pitches = [60, 62, 64, 65, 67, 69, 71, 72]
    melody = steps(pitches)

    def lead(f):
        f.note(melody(f.beat), when=melody, beats=0.1)
        world.work(cost)

    synth.show.play(fill(0.1, "wash"))
    synth.play(lead, to=7.9)
    assert [note.number for note in synth.notes()][-32:] == pitches * 4
    assert synth.beats()[-31:] == near(np.arange(1, 32) / 4)


def test_a_sketch_that_is_too_slow_for_its_hits_leaves_some_out_and_plays_no_wrong_note(world, capsys):
    synth = Synth(world)
    melody = steps(range(60, 67))

    def lead(f):
        f.note(melody(f.beat), when=melody, beats=0.1)
        world.work(0.2)

    synth.show.play(fill(0.1, "wash"))
    synth.play(lead, to=15.9)
    played = [(note.number, beat) for note, beat in zip(synth.notes(), synth.beats(), strict=True) if beat > -0.01]
    assert 8 <= len(played) < 64
    assert [number for number, _ in played] == [melody(beat + 0.01) for _, beat in played]
    assert capsys.readouterr().err.count("some of its notes are left out") == 1


def test_a_slow_section_plays_its_first_hit_in_every_lap(world):
    synth = Synth(world)

    def verse(f):
        f.note(36, when=1, beats=0.1)
        world.work(0.03)

    synth.show.play(fill(0.1, "wash"))
    synth.play(sequence((verse, 4)), to=11.9)
    assert synth.beats()[-12:] == near(range(12))


@pytest.mark.parametrize("cost", [0, 0.08])
@pytest.mark.parametrize("gap", [0, 0.01, 2.13])
def test_each_press_acts_once_on_two_controllers(world, cost, gap):
    ids = ["lcxl3", X]
    gears = [world.plug(id) for id in ids]
    show = Show(ids)

    def faster(f):
        if f.pressed("record"):
            f.show.bpm += 1
        world.work(cost)

    show.play(fill(0.1, "wash"))
    show.play(faster)
    world.run(3)
    for _ in range(10):
        gears[0].tap("record")
        world.run(gap)
    world.run(5)
    assert show.bpm == 130


def test_turning_a_knob_doubles_no_note(world):
    ids = ["lcxl3", "launchpad"]
    gears = [world.plug(id) for id in ids]
    synth = Synth(world, ids, virtual=False)
    dice = random.Random(1)

    def hats(f):
        if (step := int(f.beat * 2)) != f.state.get("step"):
            f.state.step = step
            f.note(42, beats=0.05)

    synth.play(hats, to=0.25)
    synth.gear.log.clear()
    while synth.show.beat < 32.2:
        gears[0].operate(dice.randrange(128), "knob", 0, 0)
        world.run(dice.random() / 15)
    assert synth.beats() == near(np.arange(1, 65) / 2)


def test_two_players_side_by_side_both_sound_and_the_backing_is_not_doubled(world):
    gears = [world.plug(X, number=number) for number in (20, 24)]
    synth = Synth(world, [X, X], virtual=False, side_by_side=True)

    def arpeggio(f):
        f.note(36, when=1, beats=0.1)
        for col in f.held[-1].nonzero()[0]:
            f.note(60 + col, when=0.5, beats=0.1)

    synth.play(arpeggio, to=0.2)
    gears[0].operate(127, "pad", 7, 0)
    gears[1].operate(127, "pad", 7, 4)
    world.run_to(synth.show, 3.9)
    assert [synth.beats(60), synth.beats(64)] == [near(np.arange(1, 8) / 2)] * 2
    assert synth.beats(36) == near(range(4))


def test_plugging_in_another_model_drops_no_hit(world):
    synth = Synth(world, virtual=False)
    synth.play(playing(42, when=0.125, beats=0.05), to=2.1)
    world.plug(X)
    world.run_to(synth.show, 7.95)
    assert synth.show.device.model == X
    assert [round(beat * 8) for beat in synth.beats()] == list(range(64))


@pytest.mark.parametrize(("device", "latency"), [("lcxl3", -0.2), ("lcxl3", 0.2), ("launchpad", 0)])
def test_a_cc_leaves_on_its_beat_with_the_note(world, device, latency):
    synth = Synth(world, device, latency=latency)

    def part(f):
        f.leds = f.beat % 1  # The original Launchpad needs a moving picture drawn far ahead.
        f.cc(74, f.beat >= 4)
        f.note(60, when=4)

    synth.play(part, to=5)
    changed_at = next(time for time, message in synth.gear.log if message == bytes([0xB0, 74, 127]))
    assert changed_at == pytest.approx(synth.notes()[-1].time, abs=0.001)


def test_a_loop_that_first_wraps_late_does_not_cut_the_note_on_its_downbeat(world):
    daw = world.plug(name="DAW 128:0")
    synth = Synth(world, clock="daw 128")
    synth.show.play(playing(48, beats=3, when=4))
    world.run(0.1)
    for delay in (0.002, 0, 0, 0):
        daw.say("FA")
        world.send_pulses(daw, 96)
        world.run(delay)
    assert [note.length for note in synth.notes()[:4]] == pytest.approx([3] * 4, abs=0.05)


def test_a_hit_that_a_stall_has_made_late_is_left_out(world):
    synth = Synth(world)
    synth.play(playing(36, when=1, beats=0.1), to=0.99)  # The hit of beat 1 is in the queue.
    world.sleep(0.15)
    world.run_to(synth.show, 2.5)
    assert synth.beats() == near([0, 2])


def test_a_jump_takes_back_the_notes_that_were_drawn_ahead(world):
    synth = Synth(world, latency=-0.4)
    synth.play(lambda f: f.note(60 + int(f.beat), when=1, beats=0.1), to=1.5)  # The hit of beat 2 is in the queue.
    synth.show.transport.seek(0.5)
    world.run_to(synth.show, 2.5)
    assert [note.number for note in synth.notes()] == [60, 61, 61, 62]
    synth.show.transport.seek(10.5)
    world.run_to(synth.show, 10.7)
    assert len(synth.notes()) == 4


def test_speed_shortens_a_note(world):
    synth = Synth(world)
    synth.play(speed(playing(36, when=4, beats=1), 4), to=0.9)
    assert [note.length for note in synth.notes()] == near([0.25])


def test_a_port_that_returns_is_sent_the_ends_that_it_missed(world):
    synth = Synth(world)
    synth.play(playing(36, when=64, beats=1), to=0.5)
    synth.unplug()
    world.run(2)
    assert synth.sounding()
    synth.plug()
    world.run(2)
    assert not synth.sounding()


def test_a_keys_release_is_not_taken_for_feedback(world):
    pad = world.plug(X)
    keys = world.plug(name="Keys 24:0")
    synth = Synth(world, virtual=False, midi_in="Keys")

    def play_along(f):
        for event in f.events:
            if event.kind == "note":
                f.note(event.number, event.value)  # A sixteenth lasts 125 ms.

    synth.show.play(stack(notes(), play_along))
    world.run(0.5)
    for seconds in np.arange(0.1, 0.2, 0.005):
        keys.say("90 24 05")
        world.run(seconds)
        assert pad.leds.any()
        keys.say("80 24 00")
        world.run(0.3)
        assert not pad.leds.any()
    assert len(synth.notes()) == 20


def ballad(f):
    f.cc(64, 1)


def dance(f):
    f.note(72, when=1)


def hold_the_pedal_until_it_fails(f):
    f.cc(64, 1)
    assert f.beat < 2


ENDINGS = {
    "section": (sequence((ballad, 2), (dance, 64)), None),
    "crossfade": (sequence((ballad, 2), (dance, 64), transition="crossfade", fade=4), None),
    "scene": (scenes(ballad, dance, fade=4), lambda show, gear: gear.tap("pad", 7, 1)),
    "launch": (launch({(0, 0): ballad}, beats=1, quantize=1), None),
    "save": (stack(ballad, dance), lambda show, gear: show.play(stack(dance))),
    "error": (stack(hold_the_pedal_until_it_fails, dance), None),
}


@pytest.mark.parametrize("is_shared", [False, True], ids=["alone", "shared"])
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_part_that_ends_lifts_its_own_pedal_and_nobody_elses(world, ending, is_shared):
    gear = world.plug(X)
    synth = Synth(world, [X, "lcxl3"], virtual=False)
    sketch, end = ENDINGS[ending]
    synth.show.play(lambda f: f.cc(64, 1, channel=1 if is_shared else 2), name="organ")
    synth.play(sketch, to=0.5)
    gear.tap("pad", 0, 0)
    world.run_to(synth.show, 1.5)
    assert [change for change in synth.changes() if change.startswith("B0")][-1] == PEDAL_DOWN
    synth.gear.log.clear()
    if end:
        end(synth.show, gear)
    world.run_to(synth.show, 1.99)
    assert synth.changes() == []
    world.run_to(synth.show, 2.05)
    assert synth.changes() == ([] if is_shared else [PEDAL_UP])


@pytest.mark.parametrize("mode", ["hold", "toggle", "scenes"])
@pytest.mark.parametrize("end", [1.2 + 0.0371 * number for number in range(6)])
def test_a_pedal_that_is_set_in_every_frame_is_lifted_when_a_pad_ends_its_part(world, mode, end):
    gear = world.plug(X)
    synth = Synth(world, X, virtual=False)

    def piano(f):
        f.cc(64, 1)

    synth.play(scenes(piano, fill(0), quantize=0) if mode == "scenes" else launch({(7, 0): piano}, mode), to=0.3)
    gear.operate(127, "pad", 7, 0)
    world.run_to(synth.show, end)
    gear.operate(0, "pad", 7, 0)
    if mode != "hold":
        gear.tap("pad", 7, 1 if mode == "scenes" else 0)
    world.run_to(synth.show, 2)
    assert synth.changes()[-2:] == [PEDAL_DOWN, PEDAL_UP]


@pytest.mark.parametrize(("before", "after"), [(0, 0), (0, 1), (None, 1), (1, 0), (1, None)])
def test_a_pedal_is_lifted_when_its_layer_is_replaced_on_any_controller(world, before, after):
    synth = Synth(world, ["lcxl3", X])
    synth.show.play(ballad, name="set", device=before)
    world.run(1)
    synth.show.play(dance, name="set", device=after)
    world.run(1)
    assert synth.changes() == [PEDAL_DOWN, PEDAL_UP]


@pytest.mark.parametrize(("device", "latency"), [(X, 0), ("launchpad", 0), (X, -0.2)])
@pytest.mark.parametrize("kind", ["scenes", "cues"])
@pytest.mark.parametrize("jump_at", [3.85, 4.1])
def test_a_jump_around_the_start_of_a_part_leaves_it_one_opening_message(world, device, latency, kind, jump_at):
    def song(f):
        if "is_sent" not in f.state:
            f.state.is_sent = True
            f.send([0xC0, 2])
        f.note(60, when=1)
        intro(f)

    def intro(f):
        f.leds = f.beat % 1  # The original Launchpad needs a changing picture drawn far ahead.

    synth = Synth(world, device, latency=latency)
    show = synth.show
    synth.play(scenes(intro, song, quantize=4) if kind == "scenes" else cues({0: intro, 2: song}), to=2.5)
    if kind == "scenes":
        show.scene("song")
    world.run_to(show, jump_at)
    show.transport.seek(0) if kind == "scenes" else show.transport.seek(seconds=2)
    world.run(1)
    statuses = [message[0] for _, message in synth.gear.log]
    assert statuses[:2] == [0xC0, 0x90] and statuses.count(0xC0) == 1


@pytest.mark.parametrize(("device", "latency"), [(X, 0), ("launchpad", 0), (X, -0.05)])
@pytest.mark.parametrize("seconds_to_first_pulse", [0.004, 0.02])
def test_after_a_daws_start_a_program_change_leaves_before_the_first_note(
    world, device, latency, seconds_to_first_pulse
):
    def patch(f):
        if "is_sent" not in f.state:
            f.state.is_sent = True
            f.send([0xC0, 2])

    def lights(f):
        f.leds = f.t % 1  # The original Launchpad needs a changing picture drawn far ahead.

    daw = world.plug(name="DAW 128:0")
    synth = Synth(world, device, latency=latency, clock="daw 128")
    synth.show.play(sequence((stack(patch, playing(60, when=1), lights), 1), (lights, 8)), quantize=0)
    for _ in range(2):  # The second Start comes while the second section plays.
        daw.say("FA", at=world.time)
        world.run(seconds_to_first_pulse)
        world.send_pulses(daw, 2 * 24)
        daw.say("FC", at=world.time)
        world.run(0.3)
    assert [message[0] for _, message in synth.gear.log] == [0xC0, 0x90, 0x80] * 2


@pytest.mark.parametrize("cost", [0, 0.05, 0.06, 0.08])
@pytest.mark.parametrize("mended_at", [4.3, 5.3, 6.3])
def test_a_slow_part_plays_again_as_soon_after_its_mending_as_a_quick_one(world, cost, mended_at):
    synth = Synth(world, X)
    divisor = 1

    def lead(f):
        world.work(cost)
        f.note(60 // divisor, when=0.5)

    synth.play(stack(playing(42, when=0.25, beats=0.1), lead), to=2.3)
    divisor = 0
    world.run_to(synth.show, mended_at)
    divisor = 1
    world.run_to(synth.show, mended_at + 1.8)  # It is tried again about once in each beat, at its next hit.
    assert synth.beats(60)[-1] > mended_at
    assert np.diff(synth.beats(42)[1:]) == pytest.approx(0.25, abs=0.01)


def test_a_stopped_layer_leaves_another_layers_pedal_down(world):
    synth = Synth(world)
    synth.show.play(ballad)
    synth.show.play(dance)
    world.run(1)
    synth.show.stop("dance")
    world.run(1)
    assert synth.changes() == [PEDAL_DOWN]
    synth.show.stop("ballad")
    world.run(0.1)
    assert synth.changes() == [PEDAL_DOWN, PEDAL_UP]


def test_a_pedal_is_lifted_at_the_end_though_its_port_was_replugged(world):
    synth = Synth(world)
    synth.play(lambda f: f.cc(64, 1) if f.every(64) else None, to=2)
    synth.unplug()
    world.run(1)
    synth.plug()
    world.run(2)
    synth.show.close()
    assert synth.changes()[-2:] == [PEDAL_DOWN, PEDAL_UP]


@pytest.mark.parametrize("cost", [0.04, 0.05, 0.08])
def test_two_slow_parts_are_both_drawn_though_one_plays_notes(world, cost):
    synth = Synth(world, X)
    washes = []

    def wash(f):
        washes.append(f.beat)
        world.work(cost)

    def tick(f):
        world.work(cost)
        if f.every(1):
            f.note(60)

    world.run(2)
    synth.play(stack(wash, tick, fill(0.1)), to=15.9)
    assert synth.beats()[-12:] == near(range(4, 16))
    assert sum(beat > 4 for beat in washes) >= 2


def test_a_sections_pedal_goes_down_before_its_first_note_on_any_rig(world):
    def piano(number):
        def section(f):
            f.cc(64, 1)
            f.note(number, when=2)

        return section

    synth = Synth(world, ["launchpad", X])
    world.run(2)
    synth.play(sequence((piano(60), 2), (piano(62), 2)), to=12.5)
    is_down = False
    for _, (status, _, value) in synth.gear.log:
        if status == 0xB0:
            is_down = value == 127
        assert is_down or status != 0x90


def test_when_two_parts_set_one_cc_the_upper_one_wins(world):
    synth = Synth(world)
    synth.play(stack(lambda f: f.cc(7, 0), lambda f: f.cc(7, 1)), to=2)
    assert synth.changes() == ["B0 07 7F"]
