"""`f.send`, which sends any MIDI message by the same rules as notes."""

import mido
import pytest

from lcxl_anim import sequence
from tests.support.synth import Synth


def get_log(synth):
    synth.gear.advance()
    start = synth.show._engine.clock.time_at(0)
    return [(round((time - start) * 2, 2), message.hex(" ")) for time, message in synth.gear.log]


@pytest.mark.parametrize(("device", "options"), [("lcxl3", {}), (["launchpad", "lc"], {"fps": 9, "latency": 0.2})])
def test_messages_leave_once_on_time_and_in_order_and_repeats_are_kept(world, device, options):
    def sketch(f):
        if f.every(1):
            f.send(mido.Message("program_change", program=5))
            f.send(bytes([0xB0, 99, 1, 0xB0, 98, 2, 0xB0, 6, 3]))
            f.note(60, beats=0.5)
            f.send("F0 7D 01 F7")

    synth = Synth(world, device, **options)
    synth.play(sketch, to=1.2)
    messages = ["c0 05", "b0 63 01", "b0 62 02", "b0 06 03", "90 3c 7f", "f0 7d 01 f7"]
    assert get_log(synth) == [*((0, each) for each in messages), (0.5, "80 3c 00"), *((1, each) for each in messages)]


@pytest.mark.parametrize("message", [[0xC0], [0xC0, 5, 0], b"\x40\x40", [0xE0, 0, 200], 5, "hello", b"", [0xF0, 1]])
def test_a_malformed_message_is_an_error_and_nothing_of_its_frame_is_sent(world, message):
    synth = Synth(world)
    synth.play(lambda f: (f.send([0xC0, 1]), f.send(message)), to=1)
    assert get_log(synth) == [] and isinstance(synth.show.errors[0].exception, ValueError)


def test_a_pedal_and_a_note_that_are_sent_as_bytes_end_with_their_part(world):
    synth = Synth(world)
    synth.play(sequence((lambda f: f.every(8) and f.send("B0 40 7F 90 30 40"), 1), (lambda f: None, 8)), to=2)
    assert get_log(synth) == [(0, "b0 40 7f"), (0, "90 30 40"), (1, "b0 40 00"), (1, "80 30 00")]


def test_each_press_sends_once(world):
    gear = world.plug("launchpad-x")
    synth = Synth(world, ["launchpad-x", "lcxl3"], virtual=False)
    synth.play(lambda f: f.pressed("pad") and f.send([0xC0, 1]), to=1)
    for col in (0, 0, 0):
        gear.tap("pad", 0, col)
    world.run(0.1)
    assert [message for _, message in get_log(synth)] == ["c0 01"] * 3
