"""The red and green controllers' messages, compared with the bytes in Novation's references."""

import mido
import numpy as np
import pytest

from lcxl_anim import Show
from tests.support.helpers import BLACK, GREEN, RED, all_are, events, fill, spy


@pytest.fixture
def start(world):
    """A function that plugs in a model and starts a show. It returns the gear, the show and `sent_after`."""

    def start_show(id):
        gear = world.plug(id)
        show = Show()
        world.run(0.3)

        def sent_after(action=lambda: None, seconds=0.3):
            """Call `action`, let some time pass, and return what the device was sent meanwhile."""
            gear.sent()
            action()
            world.run(seconds)
            return gear.sent()

        return gear, show, sent_after

    return start_show


def light(show, colors):
    """Return an action that plays a sketch which lights some LEDs. `colors` maps their indices to colours."""

    def lights(f):
        for index, color in colors.items():
            f.leds[index] = color

    return lambda: show.play(lights, quantize=0)


def test_a_launchpad_is_reset_painted_and_reset_again(world, start):
    gear, show, sent_after = start("launchpad")
    assert gear.sent() == ["B0 00 00", "B0 00 31"]
    assert sent_after(light(show, {10: RED, 64: GREEN, 79: (1, 1, 0)})) == [
        "90 12 03",
        "90 08 30",
        "B0 6F 33",
        "B0 00 34",
    ]
    assert sent_after(lambda: show.play(fill(RED, "lights"), quantize=0)) == ["92 03 03"] * 40 + ["B0 00 31"]
    assert sent_after(show.close) == ["B0 00 00"]


@pytest.mark.parametrize(
    ("color", "velocity"),
    [
        ((1 / 3, 0, 0), "0D"),
        (RED, "0F"),
        ((1 / 3, 1 / 3, 0), "1D"),
        ((1, 1, 0), "3F"),
        ((2 / 3, 1, 0), "3E"),
        (GREEN, "3C"),
    ],
)
def test_a_lone_change_needs_no_swap(start, color, velocity):
    _, show, sent_after = start("launchpad")
    assert sent_after(light(show, {0: color})) == [f"90 00 {velocity}"]


def test_the_top_left_round_button_takes_colours(start):
    gear, show, sent_after = start("launchpad")
    for color in (RED, GREEN):

        def top_left(f, color=color):
            f["top1"] = color

        sent_after(lambda: show.play(top_left, quantize=0))
        assert tuple(gear.leds[72]) == color


def test_the_duty_cycle_is_sent_and_its_range_is_checked(start):
    gear, show, sent_after = start("launchpad")
    for ratio, message in {(1, 5): "B0 1E 02", (2, 7): "B0 1E 14", (9, 18): "B0 1F 0F"}.items():
        assert sent_after(lambda ratio=ratio: show.device.set_duty_cycle(*ratio)) == [message]
        assert gear.emulator.buffers.duty_cycle == ratio[0] / ratio[1]
    with pytest.warns(UserWarning, match="flickers"):
        show.device.set_duty_cycle(1, 8)
    with pytest.raises(ValueError, match="from 3 to 18"):
        show.device.set_duty_cycle(1, 2)


def test_the_drum_layout_works_in_both_directions(start):
    gear, show, sent_after = start("launchpad")
    frames = spy(show)
    assert sent_after(lambda: show.device.set_layout("drum")) == ["B0 00 02"]
    assert sent_after(light(show, {56: RED, 7: RED, 65: RED})) == ["90 63 03", "90 24 03", "90 65 03", "B0 00 34"]
    assert np.flatnonzero(gear.leds[:, 0]).tolist() == [7, 56, 65]
    sent_after(lambda: gear.say("90 44 7F"))
    assert [(event.row, event.col) for event in events(frames)] == [(7, 4)]
    assert sent_after(show.device.reset)[:2] == ["B0 00 00", "B0 00 31"]
    assert not gear.emulator.is_drum_layout and np.flatnonzero(gear.leds[:, 0]).tolist() == [7, 56, 65]


@pytest.mark.parametrize(("id", "message"), [("launchpad", "B0 00 7F"), ("lcxl", "B8 00 7F")])
def test_the_test_lights_hold_and_then_the_show_returns(start, id, message):
    gear, show, sent_after = start(id)
    sent_after(lambda: show.play(fill(GREEN)))
    assert sent_after(show.device.test_lights, 0.9) == [message]
    assert all_are(gear.leds[:40], (1, 1, 0))
    sent_after(seconds=0.5)
    assert all_are(gear.leds[:40], GREEN)


def test_leds_flash_by_the_devices_timer_with_no_more_messages(world, start):
    gear, show, sent_after = start("launchpad")
    sent_after(light(show, {0: RED, 1: GREEN}))
    assert sent_after(lambda: show.device.flash((0, 0)))[:3] == ["B0 00 28", "90 00 0B", "90 01 3C"]
    seen = set()
    for _ in range(20):
        assert sent_after(seconds=0.1) == []
        seen.add(tuple(map(tuple, gear.leds[:2])))
    assert seen == {(RED, GREEN), (BLACK, GREEN)}
    assert sent_after(lambda: show.device.flash(False))[-1] == "B0 00 34"


@pytest.mark.parametrize(("id", "status"), [("launchpad", "B0"), ("lcxl", "B8")])
def test_leds_flash_on_the_beat(world, start, id, status):
    gear, show, sent_after = start(id)
    sent_after(lambda: (show.play(fill(RED)), show.device.flash(beats=1)))
    world.run_to(show, 3.9)
    gear.sent()
    for beat, color in ((4.02, RED), (4.48, RED), (4.52, BLACK), (4.98, BLACK)):
        world.run_to(show, beat)
        assert all_are(gear.leds[:40], color)
    assert gear.sent() == [f"{status} 00 20", f"{status} 00 21"]


def test_a_raw_rapid_message_does_not_shift_the_next_frame(start):
    gear, show, sent_after = start("launchpad")
    sent_after(lambda: show.device.send([0x92, 0, 0]))
    sent_after(lambda: show.play(fill(RED)), 0.6)
    assert all_are(gear.leds, RED)


@pytest.mark.parametrize(
    "message",
    [
        [240, 0, 32, 41, 2, 17, 119, 9, 247],
        "F0 00 20 29 02 11 77 09 F7",
        "F0h 00h 20h 29h 02h 11h 77h 09h F7h",
        np.array([240, 0, 32, 41, 2, 17, 119, 9, 247]),
        mido.Message("sysex", data=[0, 32, 41, 2, 17, 119, 9]),
    ],
)
def test_every_form_of_a_raw_sysex_is_sent_unchanged(start, message):
    _, show, sent_after = start("lcxl")
    assert sent_after(lambda: show.device.send(message))[0] == "F0 00 20 29 02 11 77 09 F7"


@pytest.mark.parametrize(
    "message", [[], [0x90, 1], "F0 00", "F0 F0 00 F7 F7", [0, 32], [256], "hello", 5, "90 01 90 01 02"]
)
def test_what_is_not_a_message_is_refused(message):
    with pytest.raises(ValueError, match=r"whole MIDI|send takes"):
        Show(virtual=True).device.send(message)


def test_xl_selects_its_template_and_sends_one_sysex_and_the_swap(start):
    gear, show, sent_after = start("lcxl")  # The emulator starts on template 0.
    assert gear.sent()[1:] == ["F0 00 20 29 02 11 77 08 F7", "B8 00 00", "B8 00 31"]
    assert sent_after(light(show, {0: RED, 39: GREEN, 44: GREEN})) == [
        "F0 00 20 29 02 11 78 08 00 03 27 30 2C 33 F7",
        "B8 00 34",
    ]
    assert tuple(gear.leds[44]) == RED  # The arrows have no green.


@pytest.mark.parametrize("id", ["lcxl", "lc"])
def test_the_show_follows_the_player_to_another_template(start, id):
    gear, show, sent_after = start(id)
    sent_after(lambda: show.play(fill(RED)))
    gear.emulator.template = 2
    sent = sent_after(lambda: gear.say(gear.emulator.model.sysex(0x77, 2)))
    assert all_are(gear.leds[:8], RED) and show.device.template == 2
    assert not any(message.startswith("92") for message in sent)
    assert sent_after(show.close) == ["B2 00 00", "B8 00 00"]


def test_xl_commands_send_their_bytes_and_refuse_bad_arguments(start):
    gear, show, sent_after = start("lcxl")
    device = show.device
    assert sent_after(lambda: device.set_leds({(3, 0): "red", "up": 1}, 3)) == [
        "F0 00 20 29 02 11 78 03 18 0F 2C 3F F7"
    ]
    assert not gear.leds.any() and gear.emulator.templates[3].get_visible(0)[24] == 3
    assert sent_after(lambda: device.set_toggle("device", True, 1)) == ["F0 00 20 29 02 11 7B 01 10 7F F7"]
    assert gear.emulator.toggles == {(1, 16): True}
    for led, message in {(1, 2): "98 2E 0F", (4, 4): "98 59 0F", "arm": "98 6C 3F", "right": "B8 6B 3F"}.items():
        assert sent_after(lambda led=led: device.light(led, "red")) == [message]
    assert np.flatnonzero(gear.leds[:, 0]).tolist() == [10, 36, 43, 47]
    assert sent_after(lambda: device.select_template(15))[:2] == ["F0 00 20 29 02 11 77 0F F7", "BF 00 31"]
    for bad_command in (
        lambda: device.select_template(16),
        lambda: device.set_toggle((0, 0), True),
        lambda: device.light("x", 1),
    ):
        with pytest.raises(ValueError, match=r"template|knob|unknown LED"):
            bad_command()


@pytest.mark.parametrize("release", ["88 29 40", "98 29 00"])
def test_xl_repaints_a_button_after_a_press(start, release):
    gear, _, sent_after = start("lcxl")
    assert sent_after(lambda: gear.say("98 29 7F", release))[0] == "F0 00 20 29 02 11 78 08 18 00 F7"
