"""Finding, connecting and reconnecting controllers, one or several at a time."""

import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcxl_anim import Show, hsv
from lcxl_anim.devices.catalog import MODELS
from tests.support.helpers import GREEN, RED, all_are, events, fill, spy
from tests.support.world import SYSTEMS, World, on


@on()
def test_a_show_with_no_controller_says_so_in_one_line(world, capsys):
    assert not Show().device.connected
    world.run(3)
    assert capsys.readouterr().err == "No controller found: emulating a Launch Control XL 3.\n"


@pytest.mark.parametrize(
    ("world", "id", "raises"),
    [("alsa", id, raises) for id in MODELS for raises in (False, True)]
    + [(system, id, False) for system in list(SYSTEMS)[1:] for id in ("lcxl3", "launchpad", "launchpad-x")],
    indirect=["world"],
)
def test_a_controller_connects_when_plugged_in_late_and_again_under_a_new_number(world, id, raises):
    show = Show()
    show.play(fill(RED))
    world.run(1)
    for number in (20, 24):
        gear = world.plug(id, number=number)
        gear.raises = raises
        world.run(1.9)
        assert all_are(gear.leds[:8], RED) and show.device.connected
        frames = spy(show)
        gear.operate(127, "pad", MODELS[id].surface.rows - 1, 0)
        world.run(0.2)
        world.unplug(gear)
        show.play(fill(GREEN, "flash"), quantize=0)
        world.run(0.6)
        show.stop("flash")
        assert not show.device.connected and not frames[-1].held.any()
    assert not show.errors


@on()
def test_a_replugged_xl3_gets_its_picture_and_its_knobs_back(world):
    gear = world.plug("lcxl3")
    show = Show(in_port="DAW In 20:0")
    show.play(lambda f: setattr(f, "screen", 1))
    gear.operate(100, "knob", 0, 0)
    world.run(1)
    world.unplug(gear)
    gear = world.plug("lcxl3", number=24)
    world.run(1.9)
    assert gear.emulator.screen.all() and gear.emulator.positions[13] == 100


@on("alsa", "macos")  # On Windows, each unplugging leaves a client that must not be freed.
def test_no_clients_or_threads_leak_over_many_scans_and_reconnects(world):
    gear = world.plug("launchpad-s")
    show = Show(fps=1)
    max_clients = len(world.clients) + 3  # ALSA's outputs are released late.
    thread_count = threading.active_count()
    for number in range(20):
        world.unplug(gear)
        gear = world.plug("launchpad-s", number=100 + number)
        world.run(5)
        assert show.device.connected and len(world.clients) <= max_clients and threading.active_count() == thread_count
    show.close()
    world.run(13)
    assert not world.clients


@on()
def test_a_busy_input_is_named_and_the_output_released(world):
    world.plug("lcxl3").busy.add("input")
    with pytest.raises(ConnectionError, match="close the DAW or Novation Components"):
        Show()
    assert not world.clients


@on()
def test_a_port_that_is_busy_later_is_mentioned_once_and_taken_when_free(world, capsys):
    show = Show()
    gear = world.plug("lcxl3")
    gear.busy.add("input")
    world.run(5)
    assert capsys.readouterr().err.count("close the DAW") == 1
    gear.busy.clear()
    world.run(1.9)
    assert show.device.connected


@on()
def test_the_identity_reply_overrides_the_port_name_and_an_echo_is_not_taken_for_it(world):
    gear = world.plug("launchpad-mini-mk3", "Launchpad X MIDI 2")
    identify = gear.emulator._identify

    def echo_and_identify():
        gear.say("F0 00 20 29 02 0C 0E 01 F7")
        identify()

    gear.emulator._identify = echo_and_identify
    assert Show().device.model == "launchpad-mini-mk3"
    with pytest.raises(ValueError, match="answers as a Launchpad Mini MK3"):
        Show("launchpad-x", in_port="Launchpad")


@on()
def test_named_ports_need_an_identity_reply_or_a_named_model(world):
    gear = world.plug("lcxl", "USB thing")
    assert Show(in_port="thing", out_port="USB").device.model == "lcxl"
    gear.loses = lambda reply: True
    with pytest.raises(ValueError, match="name the device"):
        Show(out_port="thing")
    assert Show("lcxl", out_port="thing").device.connected


@on()
def test_a_bootloader_is_left_alone(world, capsys):
    gear = world.plug("launchpad-x")
    gear.emulator._identify = lambda: gear.say("F0 7E 00 06 02 00 20 29 03 11 00 00 00 01 02 03 F7")
    assert not Show().device.connected
    world.run(3)
    assert gear.sent() == ["F0 7E 7F 06 01 F7"] and "bootloader" in capsys.readouterr().err


@on()
def test_a_press_after_a_flood_of_pressure_is_in_the_next_frame(world):
    gear = world.plug("launchpad-x")
    frames = spy(Show())
    world.run(0.5)
    frames.clear()
    gear.say(*["A0 51 40"] * 1000, "90 51 7F", "90 51 00")
    world.run(0.1)
    assert [event.kind for event in frames[0].events] == ["press", "release"]
    assert frames[0].held[0, 0] and not frames[1].held.any()


GARBAGE = st.binary(max_size=8) | st.sampled_from(
    [bytes.fromhex(text) for text in ("F0 00 20 29 02 15 09", "F0 00 20 29 02 11 77", "F7", "B6 1E", "BF", "BE", "98")]
)


@pytest.mark.parametrize("id", ["lcxl3", "lcxl", "launchpad", "launchpad-pro"])
@settings(max_examples=40)
@given(st.sampled_from(list(SYSTEMS)), st.lists(st.tuples(GARBAGE, st.sampled_from([1, 1, 1, 300])), max_size=20))
def test_garbage_does_no_harm(id, system, pieces):
    with pytest.MonkeyPatch.context() as patch:
        world = World(system).install(patch)
        gear = world.plug(id)
        with Show(clock=gear.name) as show:
            show.play(fill(RED))
            for piece, repeats in pieces:
                gear.say(*[piece] * repeats)
                world.run(0.01)
            # Garbage may have spelled a change of mode or of template. The next true report puts that right.
            gear.say("B6 1E 01", "F0 00 20 29 02 11 77 08 F7")
            world.run(0.5)
            assert all_are(gear.leds[:40], RED) and not show.errors
        assert not world.disasters


@on("windows")
def test_a_new_show_takes_over_the_controller_only_if_its_settings_are_valid(world):
    gear = world.plug("lcxl3", "MIDIIN2 (LCXL3 1 MIDI)")
    first = Show()
    client_count = len(world.clients)
    world.plug(name="Synth")
    world.plug(name="Busy").busy.add("input")
    typos = [{name: "typo"} for name in ("bpm", "clock", "in_port", "device")]
    for bad in [*typos, {"clock": "virtual"}, {"clock": "Busy"}, {"in_port": "Synth"}]:
        with pytest.raises((ValueError, ConnectionError), match=r"typo|loopMIDI|Busy|Synth"):
            Show(**bad)
    Show(virtual=True).close()
    assert first.device.connected
    Show().play(fill(RED))
    world.run(0.5)
    assert all_are(gear.leds, RED) and len(world.clients) == client_count
    with pytest.raises(ValueError, match="closed"):
        first.play(fill(GREEN))


@on("windows")
def test_shows_run_together_unless_they_need_the_same_port(world):
    for number in (1, 2):
        world.plug("lcxl3", f"LCXL3 {number} DAW")
    world.plug(name="Clock")
    one = Show(in_port="1 DAW")
    two = Show(in_port="2 DAW", clock="Clock")
    assert one.device.connected and two.device.connected
    again = Show(out_port="LCXL3 1")
    assert (one.device.connected, two.device.connected) == (False, True)
    Show("launchpad", clock="clock")
    assert (again._engine.is_closed, two._engine.is_closed) == (True, True)


@on()
def test_a_busy_controller_is_no_error_if_another_is_free(world):
    world.plug("lcxl3").busy.add("output")
    world.plug("launchpad-x")
    assert Show().device.model == "launchpad-x"


@on()
def test_a_controller_that_is_replaced_by_one_of_the_same_name_is_handed_back(world):
    first = world.plug("launchpad-x", "Launchpad X LPX MIDI")
    show = Show()
    show.play(fill(RED))
    world.run(1)
    world.plug("launchpad-x", first.name)
    world.plugged.reverse()
    world.run(2)
    assert sorted(gear.leds.any() for gear in world.plugged) == [False, True]


@on()
def test_a_held_pad_is_released_on_a_change_to_a_custom_mode(world):
    gear = world.plug("lcxl3")
    frames = spy(Show())
    world.run(0.1)
    gear.say("B0 25 7F", "B6 1E 06")
    world.run(0.2)
    assert [event.kind for event in events(frames)] == ["press", "release"] and not frames[-1].held.any()


@on()
def test_a_slow_controller_does_not_hold_back_a_fast_one(world):
    slow = world.plug("launchpad")
    fast = world.plug("launchpad-x")
    show = Show(["launchpad", "launchpad-x"])
    show.play(lambda f: setattr(f, "leds", hsv(f.x + 3 * f.t)))
    world.run(1)
    fast.sent()
    world.run(2)
    assert len(fast.sent()) == 120 and show.stats.led_fps < 20 and slow.leds.any()


@on()
def test_mirrored_controllers_share_their_controls(world):
    xl = world.plug("lcxl3")
    pad = world.plug("launchpad-x")
    frames = spy(Show(["lcxl3", "launchpad-x"]))
    xl.operate(0, "fader", None, 2)
    pad.operate(127, "pad", 7, 1)
    world.run(0.2)
    last = {frame.rows: frame for frame in frames}
    assert last[5].held[4, 1] and last[8].held[7, 1] and last[8].faders[2] == 0


@on()
def test_two_controllers_of_one_model_work_side_by_side(world):
    left = world.plug("launchpad-x", number=20)
    right = world.plug("launchpad-x", number=24)
    show = Show(["launchpad-x"] * 2, side_by_side=True)
    show.play(lambda f: setattr(f, "leds", np.where(f.x[:, None] < 0.5, RED, GREEN)))
    frames = spy(show)
    right.operate(127, "pad", 0, 0)
    world.run(0.3)
    assert all_are(left.leds[:64], RED) and all_are(right.leds[:64], GREEN)
    assert [event.x for event in events(frames)] == [8.5 / 16]


@on()
def test_a_controller_known_by_its_outputs_name_alone_takes_over_from_an_earlier_show(world):
    world.plug(name="Keys")
    world.plug("launchpad")
    Show("lcxl3")
    assert Show(in_port="Keys", out_port="Launchpad").device.model == "launchpad"


def test_a_launchpad_pro_with_custom_light_show_firmware_is_recognized(world):
    world.plug("launchpad-pro", "Launchpad Open Live Port")
    gear = world.plug("launchpad-pro", "Launchpad Open Standalone Port")
    other = world.plug(name="Launchpad Next")
    Show([None, None]).play(fill(GREEN))
    world.run(0.5)
    assert all_are(gear.leds, GREEN) and other.sent() == []
