"""f.note and f.cc, as they reach a synthesizer's port."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcxl_anim import Show, euclid, launch, render, scenes, sequence, shift, speed, stack, steps
from lcxl_anim.runtime import process
from tests.support.helpers import RED, all_are, fill
from tests.support.synth import Synth, playing
from tests.support.world import World, on

SWUNG = steps("xox. ..xx", swing=1 / 3)
SWUNG_BEATS = [lap + beat for lap in range(0, 40, 2) for beat in (0, 1 / 3, 0.5, 1.5, 11 / 6)]


def near(beats):
    return pytest.approx(beats, abs=2e-4)


@pytest.mark.parametrize("fps", [1, 7, 60, 200])
@pytest.mark.parametrize("latency", [0, 0.3, -0.3])
@pytest.mark.parametrize("devices", [["lcxl3"], ["launchpad-x", "launchpad"]], ids=["one", "two"])
def test_each_hit_leaves_once_at_its_exact_time(world, fps, latency, devices):
    synth = Synth(world, devices, bpm=123.4, fps=fps, latency=latency)
    synth.play(playing(36, 0.5, when=SWUNG, beats=0.1, channel=10), to=7.9)
    assert synth.beats() == near(SWUNG_BEATS[:20])
    assert [note.velocity for note in synth.notes()[:3]] == [64, 32, 64] and synth.notes()[0].channel == 10
    assert [note.length for note in synth.notes()[:-1]] == near([0.1] * 19)


def test_latency_still_moves_the_lights(world):
    def sketch(f):
        f.note(36, when=1)
        f.leds.fill(f.beat >= 2)

    gear = world.plug("launchpad-x")
    synth = Synth(world, "launchpad-x", latency=0.2, virtual=False)
    synth.play(sketch, to=2.39)
    assert not gear.leds.any() and synth.beats() == near([0, 1, 2])
    world.run_to(synth.show, 2.41)
    assert gear.leds.all()


@pytest.mark.parametrize("fps", [2, 60])
def test_a_melody_has_the_pitch_of_each_hits_own_step(world, fps):
    synth = Synth(world, fps=fps)
    melody = steps([60, 62, 64, 65, 67])
    synth.play(lambda f: f.note(melody(f.beat) + np.array([0, 12]), when=0.25), to=2.4)
    assert [note.number for note in synth.notes()] == [n + up for n in [60, 62, 64, 65, 67] * 2 for up in (0, 12)]


@pytest.mark.parametrize("fps", [1, 60])
@pytest.mark.parametrize(
    ("sketch", "beats"),
    [
        (speed(playing(1, when=1), 3), [n / 3 for n in range(12)]),
        (shift(playing(1, when=1), 1.01), [1.01, 2.01, 3.01]),
        (
            sequence((playing(1, when=0.35), 1.1), (playing(2, when=2), 0.9)),
            [0, 0.35, 0.7, 1.05, 1.1, 2, 2.35, 2.7, 3.05, 3.1],
        ),
        (sequence((playing(1, when=1), 2), (playing(2, when=1), 2), transition="crossfade", fade=2), [0, 1, 2, 3]),
        (speed(shift(sequence((playing(1, when=3), 4)), 1), 2), [0.5, 2, 2.5]),
    ],
    ids=["speed", "shift", "sequence", "crossfade", "nested"],
)
def test_notes_keep_time_inside_combinators(world, sketch, beats, fps):
    synth = Synth(world, fps=fps)
    synth.play(sketch, to=3.9)
    assert synth.beats() == near(beats)


def test_notes_keep_time_inside_scenes_and_launch(world):
    gear = world.plug("launchpad-x")
    synth = Synth(world, ["launchpad-x", "lcxl3"], virtual=False)
    parts = scenes(playing(1, when=0.5), playing(2, when=0.75), quantize=1.25, fade=1)
    synth.play(stack(parts, launch({(0, 0): playing(3, when=1)}, "toggle", quantize=0.25)), to=0.6)
    gear.tap("pad", 7, 1)
    gear.tap("pad", 0, 0)
    world.run_to(synth.show, 2.9)
    assert [synth.beats(n) for n in (1, 2, 3)] == [near([0, 0.5, 1]), near([1.25, 2, 2.75]), near([0.75, 1.75, 2.75])]


def test_a_launched_rhythm_runs_while_the_transport_is_stopped(world):
    gear = world.plug("launchpad-x")
    synth = Synth(world, virtual=False)
    synth.show.play(launch({(0, 0): playing(3, when=0.25)}, "hold"))
    synth.show.transport.stop()
    world.run(0.5)
    gear.operate(127, "pad", 0, 0)
    world.run(1.05)
    assert np.diff([note.time for note in synth.notes()]) == pytest.approx([0.125] * 8, abs=0.0011)


def test_a_save_loses_no_hit_and_a_failing_frame_sends_none(world):
    def broken(f):
        speed(playing(9, when=0.25), 1)(f)
        f.cc(1, 1)
        raise RuntimeError

    synth = Synth(world)
    synth.play(playing(1, when=0.25), to=0.3)
    for sketch, to in ((playing(2, when=0.25), 1.3), (broken, 2.9)):
        synth.show.play(sketch, name="part", fade=1)
        world.run_to(synth.show, to)
    assert synth.beats() == near(np.arange(12) / 4) and [n.number for n in synth.notes()] == [1] * 4 + [2] * 8
    assert not synth.changes()


def test_a_slow_layer_makes_no_note_late_not_even_its_own(world):
    def slow(f):
        f.note(2, when=0.25)
        world.sleep(0.05)

    synth = Synth(world)
    synth.show.play(slow, name="slow")
    synth.show.play(playing(1, when=0.25), quantize=0)
    synth.play(fill(RED), to=7.9)
    assert synth.beats(1)[-16:] == synth.beats(2)[-16:] == near(np.arange(16, 32) / 4)


@pytest.mark.parametrize("latency", [0, 0.2, -0.2])
def test_a_note_leaves_with_its_frame_and_one_from_a_pad_at_once(world, latency):
    def sketch(f):
        f.leds = f.beat % 1  # The original Launchpad needs this to be drawn far ahead.
        if f.pressed((0, 0)):
            f.note([60, 64])
        if f.every(1):
            f.note(36)

    gear = world.plug("launchpad")
    synth = Synth(world, ["launchpad", "lcxl3"], virtual=False, fps=10, latency=latency)
    synth.play(sketch, to=0.77)
    for _ in range(3):
        pressed_at = world.time
        gear.tap("pad", 0, 0)
        world.run(0.11)
        assert 0 <= synth.notes(60)[-1].time - pressed_at < 0.0011
    world.run_to(synth.show, 3.5)
    assert len(synth.notes(64)) == 3 and synth.beats(36) == near([0, 1, 2, 3])


def test_side_by_side_each_controller_plays_its_own_pads(world):
    gears = world.plug("launchpad-x"), world.plug("lcxl3")
    synth = Synth(world, ["launchpad-x", "lcxl3"], virtual=False, side_by_side=True)
    synth.play(lambda f: f.note(60) if f.pressed((-1, 0)) else f.note(36, when=1), to=0.3)
    for gear, row in zip(gears * 2, (7, 4, 7, 4), strict=True):
        gear.tap("pad", row, 0)
        world.run(0.05)
    assert len(synth.notes(60)) == 4


@pytest.mark.parametrize("wrap", [["FC", "F2 00 00", "FB"], ["F2 00 00"], ["FA"]], ids=["stop", "position", "start"])
def test_under_a_looping_daw_each_hit_sounds_once_on_its_pulse(world, wrap):
    daw = world.plug(name="DAW 128:0")
    synth = Synth(world, clock="daw 128", bpm=100)
    pulses = []
    synth.show.play(playing(36, when=0.25))
    world.run(0.1)
    daw.say("FA")
    for pulse in range(4 * 48):
        if pulse > 0 and pulse % 48 == 0:
            daw.say(*wrap)
        pulses.append(world.time)
        world.send_pulses(daw, 1, 100)
    assert [note.time for note in synth.notes()] == pytest.approx(pulses[::6], abs=0.0011)


def test_a_stop_ends_a_note_and_loses_none_that_was_drawn_ahead(world):
    synth = Synth(world)
    synth.play(playing(36, when=1, beats=8), to=0.99)
    synth.show.transport.stop()
    world.run(0.01)
    assert not synth.sounding()
    world.run(1)
    synth.show.transport.resume()
    world.run(0.1)
    assert len(synth.notes()) == 2 and synth.sounding()
    synth.show.stop()
    world.run(0.01)
    assert not synth.sounding()


def test_a_velocity_of_0_ends_a_note(world):
    def keys(f):
        for event in f.events:
            f.note(60, event.value, beats=64)

    gear = world.plug("launchpad-x")
    synth = Synth(world, virtual=False)
    synth.play(keys, to=0.5)
    for value in (100, 0):
        gear.operate(value, "pad", 0, 0)
        world.run(0.5)
    assert [(note.velocity, round(note.length, 2)) for note in synth.notes()] == [(100, 1)]


def test_a_cc_is_sent_when_it_changes(world):
    synth = Synth(world, ["lcxl3", "launchpad"])
    synth.play(lambda f: f.cc(74, [0, 0.001, np.True_, 1.1][int(f.beat)], channel=2), to=3.5)
    assert synth.changes() == ["B1 4A 00", "B1 4A 7F"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda f: f.note(128), "a note must be a number from 0 to 127"),
        (lambda f: f.note("C4"), "a note must be"),
        (lambda f: f.note(iter(int, 1)), "notes in a chord"),
        (lambda f: f.note(60, 100), "velocity goes from 0 to 1"),
        (lambda f: f.note(60, beats=0), "a note's beats"),
        (lambda f: f.note(60, beats=1e6), "a note's beats"),
        (lambda f: f.note(60, channel=0), "channel must be a whole number from 1 to 16"),
        (lambda f: f.note(60, when="x..."), "when takes a rhythm"),
        (lambda f: f.note(60, when=f.every(1)), "when takes a rhythm"),
        (lambda f: f.note(60, when=-1), "when, unless"),
        (lambda f: f.cc(-1, 0), "a CC's number"),
        (lambda f: f.cc(1, float("nan")), "a CC's value"),
    ],
)
def test_bad_input_is_an_ordinary_error(call, cause):
    with pytest.raises(ValueError, match=cause):
        render(call)


def test_with_no_port_one_notice_says_which_flag_to_give(world, capsys):
    show = Show(["lcxl3", "lc"], virtual=True)
    for name in "ab":
        show.play(playing(36, when=euclid(0, 4)), name=name)
    world.run(2)
    assert capsys.readouterr().err.count("--midi-out") == 1 and not show.errors
    assert len(render(playing(36, when=1))) == 60


def test_hits_that_are_too_close_to_draw_are_left_out_with_one_notice(world, capsys):
    synth = Synth(world)
    synth.play(playing(1, when=1e-4), to=4)
    assert 100 < len(synth.notes()) < 140 and capsys.readouterr().err.count("some of its notes are left out") == 1


def test_a_flood_is_limited_and_reported_once(world, capsys):
    synth = Synth(world)
    synth.play(lambda f: f.note(range(128)), to=4)
    assert 1500 < len(synth.gear.log) < 2900 and capsys.readouterr().err.count("more than 1,000 MIDI messages") == 1
    synth.show.close()
    assert not synth.sounding() and not synth.gear.dropped


@on()
def test_clock_and_notes_share_a_port_in_and_out(world):
    daw = world.plug(name="DAW")
    show = Show(virtual=True, clock="daw", midi_in="DAW", clock_out="daw", midi_out="DA", thru=True)
    received = []

    def sketch(f):
        received.extend(f.events)
        f.note(36, when=1)

    show.play(sketch)
    for _ in range(2):
        world.run(1)
        daw.say("FA", "90 01 01")
        world.send_pulses(daw, 30)
        assert [event.kind for event in received].count("note") == 1 and {"F8", "90 24 7F"} <= set(daw.sent())
        world.unplug(daw)
        world.run(1)
        received.clear()
        daw = world.plug(name="DAW")


def test_a_loop_from_the_output_to_the_input_does_not_flood(world, capsys):
    def answer(f):
        for event in f.events:
            f.note([event.number, event.number + 1])

    bus = world.plug(name="Bus")
    Show(virtual=True, midi_in="bus", midi_out="bus").play(answer)
    bus.say("90 24 7F")
    sent = []
    for _ in range(400):
        world.run(0.005)
        messages = bus.sent()
        sent += messages
        bus.say(*messages)
    assert len(sent) == 4 and capsys.readouterr().err.count("loops back") == 1


def test_a_custom_modes_leds_are_reached_while_the_show_pauses(world):
    def sketch(f):
        f.cc(37, f.phase < 0.5)
        f.leds.fill(1)

    gear = world.plug("lcxl3")
    synth = Synth(world, virtual=False)
    synth.show.device.select_mode("custom1")
    synth.play(sketch, to=1.7)
    assert synth.changes()[-4:] == ["B0 25 7F", "B0 25 00"] * 2 and not all_are(gear.leds, 1)


MISHAPS = "stop resume start seek tempo swap break hang clear unplug replug press release wait".split()  # noqa: SIM905


@settings(max_examples=60)
@given(st.lists(st.tuples(st.sampled_from(MISHAPS), st.floats(0, 0.6)), max_size=14), st.booleans())
def test_every_note_is_ended_under_any_order_of_mishaps(mishaps, is_closed):
    def make_version(number):
        def part(f):
            f.note([40, 41 + number % 3], when=euclid(3, 8), beats=500 if is_closed else 2)
            if f.pressed((0, 0)):
                f.note(40, beats=3)

        return part

    def broken(f):
        f.note(50, beats=9)
        raise ZeroDivisionError

    with pytest.MonkeyPatch.context() as patch:
        world = World().install(patch)
        world.has_plug_ids = True
        pad = world.plug("launchpad-x")
        synth = Synth(world, virtual=False, thru=True, fps=20)
        show = synth.show
        actions = {
            "stop": show.transport.stop,
            "resume": show.transport.resume,
            "start": show.transport.start,
            "seek": lambda: show.transport.seek(7.3),
            "tempo": lambda: setattr(show, "bpm", 290 - show.bpm),
            "swap": lambda: show.play(make_version(int(world.time * 100))),
            "break": lambda: show.play(broken, name="part", quantize=0),
            "hang": lambda: world.sleep(0.7),
            "clear": show.stop,
            "unplug": synth.unplug,
            "replug": synth.plug,
            "press": lambda: pad.operate(90, "pad", 0, 0),
            "release": lambda: pad.operate(0, "pad", 0, 0),
            "wait": lambda: None,
        }
        synth.play(make_version(0), to=0.1)
        for mishap, seconds in mishaps:
            actions[mishap]()
            world.run(seconds)
        synth.plug()
        world.run(0.9)
        if is_closed:
            show.close()
        else:
            world.unplug(pad)
            show.play(fill(RED, "part"), quantize=0)
            world.run(2)
        assert synth.notes() and not synth.sounding()
        process.close_all()


def test_a_flood_leaves_room_for_the_part_beside_it(world, capsys):
    def flood(f):
        f.note(range(60, 100), channel=2)

    synth = Synth(world)
    synth.play(stack(flood, playing(36, when=0.5)), to=7.9)
    assert len(synth.notes(36)) >= 16 and "part: it asks" not in capsys.readouterr().err


def test_the_frame_for_a_hit_is_never_rounded_to_just_before_it(world):
    synth = Synth(world, fps=5, bpm=240)
    synth.play(lambda f: f.note(60 + int(f.beat * 3) % 3, when=1 / 3, beats=0.1), to=11.9)
    assert [note.number for note in synth.notes()][-36:] == [60, 61, 62] * 12


@pytest.mark.parametrize("end", [Show.close, Show.stop, lambda show: show.transport.stop()])
def test_what_ends_the_notes_lifts_the_sustain_pedal(world, end):
    synth = Synth(world)
    synth.play(lambda f: f.cc(64, 1, channel=3) if f.every(4) else f.cc(7, 1), to=1)
    end(synth.show)
    world.run(0.1)
    assert synth.changes()[-1] == "B2 40 00" and "B0 07 00" not in synth.changes()


def test_the_loss_and_the_return_of_the_port_are_reported(world, capsys):
    synth = Synth(world)
    for change, words in ((synth.unplug, "is lost"), (synth.plug, "is back")):
        change()
        world.run(2)
        assert capsys.readouterr().err.count(words) == 1


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ([60, None, 62, None], [(0, 60), (2, 62)]),
        ([[60, None], {62}, None, None], [(0, 60), (1, 62)]),
        ([[60, 64], 0, None, []], [(0, 60), (0, 64)]),
        ([[60, 64, 67], [62, 65], 72, None], [(0, 60), (0, 64), (0, 67), (1, 62), (1, 65), (2, 72)]),
    ],
)
def test_rests_and_chords_of_any_size_play(world, pattern, expected):
    synth = Synth(world)
    melody = steps(pattern, step=1)
    synth.play(lambda f: f.note(melody(f.beat), when=melody), to=3.9)
    assert [(round(beat), note.number) for beat, note in zip(synth.beats(), synth.notes(), strict=True)] == expected


@pytest.mark.parametrize("pattern", [["c4", "e4"], [60, "F#3"], [["c4", "e4"], None]])
def test_note_names_are_refused_with_advice(pattern):
    with pytest.raises(ValueError, match="as numbers, such as 60"):
        steps(pattern)
