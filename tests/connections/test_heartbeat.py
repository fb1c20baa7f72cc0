"""Checking that messages arrive, and recovering from stalls, restarts and lost replies."""

import math

import numpy as np
import pytest

from lcxl_anim import Show, hsv
from lcxl_anim.devices.catalog import MODELS
from tests.support.gear import ASK_MODE, INQUIRY
from tests.support.helpers import GREEN, RED, all_are, fill, spy
from tests.support.world import SYSTEMS, on

ANSWERING_MODELS = ["lcxl3", "lcxl", "launchpad-s", "launchpad-x", "launchpad-pro-mk3"]
STALL_SECONDS = 2.5


def still(f):
    f.grid = RED
    f.screen = 1


def flood(f):
    f.leds = hsv(f.x + 3 * f.t)
    f.screen[:, int(f.t * 60) % 128] = 1


def shows_still_picture(gear):
    cells = gear.emulator.model.surface.rows * 8
    leds = gear.leds
    screen = gear.emulator.screen
    return all_are(leds[:cells], RED) and not leds[cells:].any() and (screen is None or screen.all())


def is_handed_back(gear):
    """Return whether the controller is dark and back in its own mode."""
    is_dark = not gear.leds.any()
    is_taken_over = getattr(gear.emulator, "is_in_daw_mode", getattr(gear.emulator, "is_taken_over", False))
    return is_dark and not is_taken_over


def start_show(world, id, sketch, **settings):
    """Plug in a controller with a realistic USB speed, and play a sketch on it for a moment."""
    gear = world.plug(id)
    show = Show(**settings)
    gear.packets = 11_000
    show.play(sketch, name="sketch")
    world.run(1.2)
    return gear, show


@on()
@pytest.mark.parametrize(
    ("id", "seconds"), [*((id, 2) for id in ANSWERING_MODELS), ("lcxl3", 12), ("launchpad-x", 0.31)]
)
def test_a_controller_that_was_still_starting_is_set_up_again(world, id, seconds):
    gear = world.plug(id)
    gear.ignores_until = world.time + seconds
    Show(fps=10).play(still)
    world.run(gear.ignores_until + 3 - world.time)
    assert shows_still_picture(gear)


@on()
@pytest.mark.parametrize("id", ANSWERING_MODELS)
@pytest.mark.parametrize("wait", [0.3, 0.7])
def test_a_controller_that_is_replugged_between_two_scans_works_again(world, id, wait):
    # supriya-midi subscribes again by itself, and only an XL 3 can be asked whether it is still set up.
    world.has_plug_ids = world.__name__ == "supriya_midi" and id != "lcxl3"
    gear, show = start_show(world, id, still, fps=10)
    frames = spy(show)
    world.run(wait)
    gear = world.replug(gear)
    world.run(3)
    gear.operate(127, "pad", gear.emulator.model.surface.rows - 1, 0)
    world.run(0.3)
    assert shows_still_picture(gear) and show.device.connected and frames[-1].held.any()


@on("alsa", "alsa-supriya")
@pytest.mark.parametrize("id", ["launchpad", "lc"])
def test_linux_detects_the_replug_of_a_model_that_never_answers(world, id):
    world.has_plug_ids = True
    gear, _ = start_show(world, id, still)
    gear = world.replug(gear)
    world.run(1.5)
    assert shows_still_picture(gear)


@on()
@pytest.mark.parametrize("id", ["lcxl3", "lc", "launchpad", "launchpad-x"])
def test_a_controller_is_set_up_again_after_the_laptop_has_slept(world, id):
    gear, _ = start_show(world, id, still, fps=10)
    gear = world.replug(gear)
    world.slept += 3600
    world.run(1.5)
    assert shows_still_picture(gear)


@pytest.mark.parametrize("id", ANSWERING_MODELS)
def test_a_controller_that_never_answers_is_driven_and_its_repaints_come_to_an_end(world, id):
    gear = world.plug(id)
    gear.loses = lambda reply: True
    show = Show(fps=10)
    show.play(fill(RED))
    world.run(0.5)
    assert all_are(gear.leds[:8], RED)
    world.run(8)
    gear.sent()
    world.run(8)
    assert gear.sent() == [] and all_are(gear.leds[:8], RED) and show.device.connected


def test_a_controller_that_stops_answering_counts_as_disconnected_but_is_still_driven(world, capsys):
    gear, show = start_show(world, "launchpad-x", still)
    gear.loses = lambda reply: True
    world.run(3)
    assert not show.device.connected
    show.play(fill(GREEN), name="sketch")
    world.run(5)
    assert all_are(gear.leds, GREEN)
    gear.loses = lambda reply: False
    world.run(2)
    assert show.device.connected and all_are(gear.leds, GREEN)
    silent = "The Launchpad X does not answer. The show runs on, and keeps asking."
    assert capsys.readouterr().err.splitlines() == [silent, "The Launchpad X is connected."]


def test_an_xl3_that_a_crash_left_in_daw_mode_is_not_taken_to_be_in_a_custom_mode(world):
    gear = world.plug("lcxl3")
    replacements = {bytes.fromhex("F0 00 20 29 02 15 02 00 F7"): ["B6 1E 06"], b"\xb6\x1e\x01": []}

    def replace_reply(reply):
        """Report Custom Mode 1 on leaving DAW mode, and do not echo the show's choice of mode."""
        if reply not in replacements:
            return False
        gear.say(*replacements.pop(reply))
        return True

    gear.loses = replace_reply
    show = Show()
    show.play(still)
    world.run(0.5)
    assert shows_still_picture(gear) and show.device.mode == "mixer"


def test_a_custom_mode_that_the_player_chose_is_left_alone(world):
    gear, show = start_show(world, "lcxl3", still)
    gear.emulator.features[30] = 7
    gear.loses = lambda reply: reply[:2] == b"\xb6\x1e"
    gear.say("B6 1E 07")
    gear.sent()
    world.run(6)
    assert gear.sent() == [] and show.device.mode == "custom2"


@pytest.mark.parametrize(
    ("world", "id", "stall"),
    [(system, id, STALL_SECONDS) for system in SYSTEMS for id in ("lcxl3", "launchpad-x")]
    + [("alsa", id, stall) for id in [*ANSWERING_MODELS, "lc", "launchpad"] for stall in (0.3, 4.5)],
    indirect=["world"],
)
def test_a_still_picture_is_right_after_a_stall(world, id, stall):
    gear, show = start_show(world, id, flood)
    gear.stall(stall)
    world.run(stall - 0.05)
    show.play(still, name="sketch", quantize=0)
    world.run(5 if id == "launchpad" else 2)  # The original Launchpad must first work through its backlog.
    assert shows_still_picture(gear) and getattr(gear.emulator, "lost_bitmaps", 0) == 0


@pytest.mark.parametrize("id", ["lcxl3", "launchpad-x"])
def test_the_unchanging_leds_of_a_moving_picture_are_right_after_a_stall(world, id):
    gear, show = start_show(world, id, flood)
    gear.stall(1)
    world.run(0.45)
    show.play(lambda f: f.grid[0].fill(1), quantize=0)
    world.run(1.5)
    assert all_are(gear.leds[:8], 1)


@on()
@pytest.mark.parametrize("id", ["lcxl3", "launchpad-x"])
@pytest.mark.parametrize("seconds_into_stall", [0.4, 2])
def test_a_stalled_controller_is_still_handed_back(world, id, seconds_into_stall):
    gear, show = start_show(world, id, flood)
    gear.stall(STALL_SECONDS)
    world.run(seconds_into_stall)
    show.close()
    world.run(STALL_SECONDS)
    assert is_handed_back(gear) and (id != "lcxl3" or gear.emulator.display.bitmap is None)


def test_closing_does_not_wait_long_for_a_controller_that_has_hung(world):
    gear, show = start_show(world, "lcxl3", flood)
    gear.stall(10)
    world.run(1)
    began = world.time
    show.close()
    assert 1 < world.time - began < 4.5  # Releasing its client now would block in the kernel for longer.


@pytest.mark.parametrize("id", MODELS)
def test_a_still_picture_on_a_healthy_device_is_not_repainted_over_and_over(world, id):
    gear, show = start_show(world, id, flood, fps=20)
    show.play(still, name="sketch", quantize=0)
    world.run(2.5 if MODELS[id].identities else 20)
    gear.log.clear()
    world.run(10)
    received = [message.hex(" ").upper() for _, message in gear.log]
    expected_pings = (9, 10) if MODELS[id].identities else (0,)
    assert set(received) <= {INQUIRY, ASK_MODE}
    assert received.count(INQUIRY) in expected_pings


def test_no_repaint_wipes_out_a_color_that_a_command_set(world):
    gear, show = start_show(world, "lcxl3", flood)
    show.play(still, name="sketch", quantize=0)
    world.run(0.2)
    show.device.set_palette_color((0, 0), 21)
    world.run(5)
    assert all_are(gear.leds[0], GREEN)


@pytest.mark.parametrize("id", ["lcxl3", "launchpad-x"])
@pytest.mark.parametrize("packets", [11_000, 5_000])
def test_a_thousand_commands_all_arrive_even_just_before_closing(world, id, packets):
    gear, show = start_show(world, id, flood)
    gear.packets = packets
    commands = [f"F0 7D {n // 128:02X} {n % 128:02X} 00 00 00 00 00 00 00 00 F7" for n in range(1000)]
    show.device.send(" ".join(commands))
    show.close()
    assert [message for message in gear.sent() if message.startswith("F0 7D")] == commands and is_handed_back(gear)


def test_a_long_loop_of_commands_is_slowed_and_not_refused(world):
    gear, show = start_show(world, "lcxl3", still)
    for _ in range(4500):
        show.device.send("90 01 02")
    world.run(4)
    assert gear.sent().count("90 01 02") == 4500


@pytest.mark.parametrize(("id", "fps"), [("lcxl3", 60), ("launchpad-pro-mk3", 60), ("launchpad-pro-mk3", 120)])
def test_frames_are_paced_by_their_bytes(world, id, fps):
    gear, show = start_show(world, id, flood, fps=fps)
    gear.log.clear()
    world.run(5)
    packets = sum(math.ceil(len(message) / 3) for _, message in gear.log) / 5
    assert not gear.dropped and 8_000 < packets < 11_100
    if id == "lcxl3":
        assert show.stats.screen_fps > 6
    else:
        assert show.stats.led_fps > 59


def test_the_rate_setting_applies_to_commands_and_to_a_controller_plugged_in_later(world, cli):
    show = Show(rate=100)
    gear = world.plug("launchpad-x")
    world.run(1)
    gear.log.clear()
    show.device.send("90 01 02" * 50)
    world.run(1)
    times = [time for time, message in gear.log if len(message) == 3]
    assert show.device.rate == 100 and np.diff(times) == pytest.approx([0.01] * 49)
    assert "rate must be a number, 50 or more" in cli("run", "plasma", "--rate", 5)[2]


def test_a_lost_request_is_sent_again(world):
    gear, show = start_show(world, "lcxl3", still)
    gear.ignores_until = world.time + 0.05
    assert show.device.serial_number() == "EMULATED000000"


@pytest.mark.parametrize(("rate", "leds"), [(None, 24), (50, 1)])
def test_a_steady_stream_of_commands_leaves_room_for_frames(world, rate, leds):
    def send_commands(f):
        for led in range(leds):
            show.device.set_palette_color(divmod(led, 8), 5)

    gear, show = start_show(world, "lcxl3", flood, rate=rate)
    show.play(send_commands)
    world.run(1)
    gear.sent()
    world.run(3)
    kinds = [message[18:20] for message in gear.sent()]
    assert kinds.count("09") > 15 and kinds.count("01") > 90 and not show.errors


@pytest.mark.parametrize("trouble", ["commands", "a lost answer", "a lost mode", "a pause", "no modes"])
def test_a_healthy_xl3_is_not_set_up_again_or_repainted(world, trouble):
    gear, show = start_show(world, "lcxl3", still)
    show.device.set_palette_color((0, 0), 21)
    world.run(2)
    gear.sent()
    lost = {"a lost answer": [b"\xf0\x7e"], "a lost mode": [b"\xb6\x1e"]}.get(trouble, [])
    gear.loses = lambda reply: reply[:2] in lost and lost.pop()
    if trouble == "commands":
        show.device.send("90 01 02" * 3000)
    elif trouble == "no modes":
        gear.loses = lambda reply: reply[:2] == b"\xb6\x1e"
        world.run(3)  # It used to report its mode, so it is set up again once.
        show.device.set_palette_color((0, 0), 21)
        world.run(0.1)
        gear.sent()
    for _ in range(12):
        world.run(0.5)
        if trouble == "a pause":
            world.sleep(1.05)
    assert set(gear.sent()) <= {"90 01 02"} and all_are(gear.leds[0], GREEN)


@pytest.mark.parametrize(("report", "mode"), [(2, "control"), (6, "custom1"), (8, "custom3")])
def test_being_set_up_again_keeps_the_players_mode(world, report, mode):
    gear, show = start_show(world, "lcxl3", still)
    gear.emulator.features[30] = report
    gear.say(bytes([0xB6, 0x1E, report]))
    for _ in range(2):
        world.run(0.1)
        world.slept += 10
        world.run(2)
        assert gear.emulator.features[30] == report and show.device.mode == mode


def test_earlier_commands_do_not_prevent_the_repaint_after_a_short_stall(world):
    gear, show = start_show(world, "lcxl3", still)
    show.device.text("Set one")
    world.run(1.5)
    show.play(flood, name="sketch", quantize=0)
    show.device.firmware()
    world.run(1)
    gear.ignores_until = world.time + 0.2
    show.play(still, name="sketch", quantize=0)
    world.run(0.2)
    assert not shows_still_picture(gear)
    world.run(2)
    assert shows_still_picture(gear)


def test_closing_waits_for_a_healthy_devices_commands_and_hands_it_back_before_a_stalled_one(world):
    stalled = world.plug("launchpad-x")
    healthy = world.plug("lcxl3")
    show = Show(["lcxl3", "launchpad-x"], rate=100)
    world.run(1.5)
    stalled.stall(4)
    world.run(1.5)
    show.device.send("90 01 02" * 350)
    show.device.set_feature("led_brightness", 40)
    show.close()
    assert healthy.emulator.features[111] == 40 and is_handed_back(healthy)
    assert healthy.log[-1][0] < stalled.log[-1][0]


def test_a_late_answer_is_followed_by_a_repaint(world):
    gear, show = start_show(world, "launchpad-x", still)
    gear.log.clear()
    while not gear.log:  # Wait for the next ping.
        world.run(0.01)
    world.run(0.9)
    gear.ignores_until = world.time + 0.3  # It misses the new picture, and then one ping.
    show.play(fill(GREEN), name="sketch", quantize=0)
    world.run(0.3)
    assert not all_are(gear.leds, GREEN)
    world.run(0.2)
    assert all_are(gear.leds, GREEN)
