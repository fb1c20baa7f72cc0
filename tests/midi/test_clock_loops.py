"""Following a DAW that loops, jumps and runs for a long time."""

import numpy as np
import pytest

from lcxl_anim import Show, hsv, launch, sequence
from tests.support.helpers import BLUE, GREEN, RED, all_are, events, fill, spy

PERIOD = 2.5 / 120  # The seconds between pulses at 120 BPM.
LAPS = 3
# These are the messages with which different DAWs go back to the start of a loop.
WRAPS = {"stop": ["FC", "F2 00 00", "FB"], "position": ["F2 00 00"], "start": ["FA"], "stop-start": ["FC", "FA"]}


def play_loop(world, daw, wrap, early):
    """Play one bar again and again. The wrap is sent `early` seconds before the next lap's first pulse."""
    daw.say("FA")
    for _ in range(LAPS):
        world.send_pulses(daw, 95)
        daw.say("F8")
        world.run(PERIOD - early)
        daw.say(*wrap)
        world.run(early)
    world.send_pulses(daw, 48)


def run_steps(world, daw, steps):
    """Have the DAW send each step that is a message, and wait for each that is a number of seconds."""
    for step in steps:
        if isinstance(step, str):
            daw.say(step)
        else:
            world.run(step)


@pytest.mark.parametrize(
    ("wrap", "early", "id", "latency"),
    [
        *((wrap, 0.0002, "launchpad", 0) for wrap in WRAPS),
        ("stop", 0.019, "launchpad", 0),
        ("stop", 0.0002, "lcxl3", 0),
        ("position", 0.019, "lcxl3", 0),
        ("start", 0.0002, "launchpad-x", -0.05),
    ],
)
def test_each_downbeat_fires_once_and_nothing_past_the_end_shows(world, wrap, early, id, latency):
    gear = world.plug(id)
    daw = world.plug(name="DAW")
    synth = world.plug(name="Synth")
    show = Show(clock="DAW", clock_out="Synth", latency=latency)
    hits = {"layer": [], "section": []}

    def make_counter(name):
        return lambda f: f.every(4) and hits[name].append(f.t)

    show.play(sequence((fill(RED), 4), (fill(GREEN), 4)))
    show.play(make_counter("layer"), name="layer")
    show.play(sequence((make_counter("section"), 4)), name="section")
    world.run(0.5)
    play_loop(world, daw, WRAPS[wrap], early)
    for times in hits.values():
        assert np.diff(times) == pytest.approx([2] * LAPS, abs=0.2)
    laps = b"".join(message for _, message in synth.log).split(b"\xfa")[1:]
    assert [lap.partition(b"\xfc")[0].count(b"\xf8") for lap in laps[:LAPS]] == [96] * LAPS
    # With the lights brought forward, the first lap's end has shown before anyone could know.
    start = gear.log[0][0] + (3 if latency < 0 else 0)
    replay = type(gear.emulator)(gear.emulator.model)
    for number, (time, message) in enumerate(gear.log):
        replay.feed([message], number)
        replay.advance(number)
        assert time < start or not replay.leds[:, 1].any()


@pytest.mark.parametrize(
    ("pulses", "wrap"),
    [(97, ["F2 00 00"]), (96, [0.012, "F2 00 00"]), (96, ["FC", 0.3, "FA"]), (97, ["FC", 0.1, "FA"])],
)
def test_each_downbeat_fires_once_when_the_wrap_comes_late_or_with_a_pause(world, pulses, wrap):
    show = Show(virtual=True, clock="virtual")
    hits = []
    past_the_end = []
    show.play(lambda f: f.every(4) and hits.append(f.t))
    show.play(sequence((fill(RED), 4), (lambda f: past_the_end.append(f.t), 4)), quantize=0)
    daw = world.virtual["lcxl-anim"]
    for _ in range(LAPS):
        world.send_pulses(daw, pulses)
        run_steps(world, daw, wrap)
    world.send_pulses(daw, 12)
    assert len(hits) == 1 + LAPS
    assert max(past_the_end, default=0) < 3  # Only the end of the first lap cannot be foreseen.


def test_a_seek_on_the_shows_own_clock_always_fires_its_beat(world):
    show = Show(virtual=True)
    frames = spy(show)
    world.run_to(show, 1.02)
    show.transport.seek(16)
    world.run(0.1)
    assert [frame.beat for frame in frames if frame.every] == [0, 1, 16]


def test_when_the_loop_is_turned_off_the_song_goes_on(world):
    show = Show("launchpad", virtual=True, clock="virtual")
    daw = world.virtual["lcxl-anim"]
    frames = spy(show)
    play_loop(world, daw, WRAPS["stop"], 0.001)
    frames.clear()
    world.send_pulses(daw, 140)
    assert [frame.beat for frame in frames if frame.every] == [3, 4, 5, 6, 7, 8] and max(f.dt for f in frames) < 0.04


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["F2 10 00"], []),
        ([], ["F2 10 00"]),
        (["FC", "F2 10 00", "FB"], []),
        (["FC", 0.003, 2, "FB"], []),
        ([0.003, "FC", 2, "FB"], []),
    ],
)
def test_a_message_that_only_confirms_the_position_is_no_jump(world, before, after):
    show = Show(virtual=True, clock="virtual")
    daw = world.virtual["lcxl-anim"]
    frames = spy(show)
    daw.say("FA")
    world.send_pulses(daw, 96)
    run_steps(world, daw, [*before, "F8", *after, PERIOD])
    world.send_pulses(daw, 35)
    assert [frame.beat for frame in frames if frame.every] == list(range(6))
    assert show.beat == pytest.approx(5.5, abs=0.01)


@pytest.mark.parametrize(
    ("id", "message", "late", "starts"),
    [
        ("launchpad-x", "99 24 7F", 0, 4),
        ("launchpad-x", "99 24 7F", 0.008, 4),
        ("launchpad", "99 24 7F", 0.008, 4),
        ("launchpad", "90 70 7F", -0.05, 4),
        ("launchpad-x", "99 24 7F", 0.15, 8),
    ],
)
def test_a_trigger_on_the_bar_line_starts_on_that_bar_in_phase(world, id, message, late, starts):
    gear = world.plug(id)
    daw = world.plug(name="DAW")
    offsets = []
    show = Show(clock="DAW")
    song = []
    show.play(lambda f: song.append(f.beat))

    def scene(f):
        offsets.append(song[-1] - f.beat)

    show.play(launch({36: scene, (7, 0): scene}, "toggle", quantize=4))
    sender = daw if message.startswith("99") else gear
    wait = late % PERIOD
    for pulse in range(216):
        messages = ["FA", "F8"] if pulse == 0 else ["F8"]
        daw.say(*messages)
        world.run(wait)
        if pulse == 96 + late // PERIOD:
            sender.say(message)
        world.run(PERIOD - wait)
    assert offsets and offsets == pytest.approx([starts] * len(offsets), abs=0.002)


def test_a_loops_stop_does_not_start_what_waits_for_another_bar(world):
    show = Show("launchpad-x", virtual=True, clock="virtual")
    daw = world.virtual["lcxl-anim"]
    seen = []
    show.play(launch({36: lambda f: seen.append(f.beat)}, quantize=4))
    daw.say("F2 04 00", "FB")
    world.send_pulses(daw, 24)
    daw.say("99 24 7F")
    world.send_pulses(daw, 23)
    daw.say("F8", "FC", "F2 04 00", "FB")
    world.run(PERIOD)
    world.send_pulses(daw, 24)
    assert not seen


@pytest.mark.parametrize("ending", [["B9 7B 00"], ["B9 78 00"], ["FC"], ["FF"], "unplugged"])
def test_no_note_is_left_held(world, ending):
    gear = world.plug("launchpad-x")
    daw = world.plug(name="DAW")
    show = Show(clock="DAW")
    show.play(launch({36: fill(BLUE)}, "hold"))
    frames = spy(show)
    daw.say("99 24 7F", "B0 7B 00", "FC", "FB")  # Neither another channel's All Notes Off nor a loop's Stop ends it.
    world.run(0.3)
    assert all_are(gear.leds, BLUE)
    if ending == "unplugged":
        world.unplug(daw)
    else:
        daw.say(*ending)
    world.run(1)
    assert not gear.leds.any() and [(e.number, e.channel) for e in events(frames) if e.kind == "note_off"] == [(36, 10)]


@pytest.mark.parametrize("daw_plays", [False, True])
def test_a_clock_that_loops_back_is_reported_once_and_does_not_flood(world, capsys, daw_plays):
    bus = world.plug(name="Bus")
    receive = bus.receive

    def receive_and_echo(message, *more):
        receive(message, *more)
        bus.say(message)

    bus.receive = receive_and_echo
    Show(virtual=True, clock="Bus", clock_out="Bus")
    if daw_plays:
        world.send_pulses(bus, 96)
    else:
        world.run(2)
    assert len(bus.sent()) < 20 and capsys.readouterr().err.count("loops back") == 1


def test_the_picture_is_as_smooth_after_a_week_as_at_the_start(world):
    show = Show(virtual=True)
    pictures = set()
    show.transport.seek(7 * 24 * 60 * 120)
    show.play(lambda f: pictures.add((hsv(f.x + f.beat / 4)[0].tobytes(), hsv(f.knobs[0, 0] * f.beat).tobytes())))
    world.run(1.02)
    assert min(len(set(column)) for column in zip(*pictures, strict=True)) >= 60


def test_after_a_sleep_no_frame_lasts_for_hours(world):
    frames = spy(Show(virtual=True))
    world.run(0.1)
    world.sleep(28_800)
    world.run(0.1)
    assert max(frame.dt for frame in frames) < 1.1 and frames[-1].t > 28_800
