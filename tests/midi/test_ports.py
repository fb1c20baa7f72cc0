"""Finding, opening and closing ports on each MIDI system."""

import math
import threading

import pytest

from lcxl_anim import Show
from lcxl_anim.midi.ports import Ports
from tests.support.binding import JACK, WINDOWS, Client
from tests.support.helpers import spy
from tests.support.world import on


def test_with_no_binding_there_are_no_ports_and_a_show_still_runs():
    with Show() as show:
        assert show.device.model == "lcxl3" and not show.device.connected


def test_a_name_finds_one_port_or_lists_them(world):
    for name in ("Bus 1", "Bus 10", "Drums"):
        world.plug(name=name)
    ports = Ports(world)
    assert (ports.find("input", "bus 1").name, ports.find("output", "dru").name) == ("Bus 1", "Drums")
    with pytest.raises(ValueError, match=r"several MIDI inputs: 'Bus 1', 'Bus 10'$"):
        ports.find("input", "bus")
    with pytest.raises(ValueError, match="the inputs are 'Bus 1', 'Bus 10', 'Drums'"):
        Show(clock="IAC")


def test_windows_has_no_virtual_ports(world):
    world.api = WINDOWS
    with pytest.raises(ValueError, match="loopMIDI"):
        Show(clock="virtual")
    assert not world.clients


def test_renumbered_ports_on_windows_are_not_taken_for_unplugged(world):
    world.api = WINDOWS
    other = world.plug(name="Other")
    gear = world.plug("launchpad-x", "MIDIIN2 (LPX MIDI)")
    Show()
    world.run(1)
    assert gear.sent()
    world.unplug(other)
    world.run(2)
    assert gear.sent() == []


@on("alsa-supriya")
def test_an_input_that_overruns_does_not_end_the_process(world):
    gear = world.plug("lcxl3")
    frames = spy(Show())
    gear.say(*["BF 0D 10"] * 9000)
    world.run(0.1)
    gear.operate(127, "knob", 0, 0)
    world.run(0.1)
    assert not world.disasters and frames[-1].knobs[0, 0] == 1


@on()
def test_pulling_the_cable_while_frames_flow_stops_nothing(world):
    gear = world.plug("launchpad-x")
    show = Show()
    show.play(lambda f: f.leds.fill(f.phase))
    world.run(1)
    world.unplug(gear)
    world.run(13)
    assert not world.disasters and not show.device.connected
    show.close()
    # On Windows, the input that would not close is never freed.
    assert len(world.clients) == (1 if world.api == WINDOWS else 0)


@on("windows", "macos")
def test_ports_are_not_closed_immediately_after_the_last_message(world):
    for id in ("lcxl3", "launchpad"):
        world.plug(id)
        with Show(id):
            world.run(0.1)
    assert not world.disasters and not world.clients


def test_a_port_that_a_bridge_lists_again_is_one_port(world, capsys):
    world.more_apis = [JACK]
    synth = world.plug(name="Some Synth:Some Synth MIDI 1 24:0")
    pad = world.plug("launchpad-s")
    for name in ("a2j:Some Synth [24] (capture): Some Synth MIDI 1", "a2j:Launchpad S [20]: Launchpad S MIDI 1"):
        copy = world.plug(name=name)
        copy.api = JACK
        copy.busy = {"input", "output"}
    show = Show(clock="Some Synth")
    world.send_pulses(synth, 48, 100)
    assert show.bpm == pytest.approx(100)
    world.unplug(pad)
    world.run(3)
    assert "cannot open" not in capsys.readouterr().err


@pytest.mark.parametrize("failures", [1, 100])
def test_a_port_that_vanishes_during_a_scan_disconnects_no_controller(world, capsys, failures):
    gear = world.plug("launchpad-x")
    world.failing_scans = 2
    show = Show()
    world.run(1)
    gear.sent()
    world.failing_scans = failures
    world.run(5)
    assert show.device.connected and gear.sent() == [] and capsys.readouterr().err == ""


def test_a_port_that_vanishes_while_another_is_opened_does_not_get_the_wrong_one_opened(world):
    other = world.plug(name="Other")
    gear = world.plug("launchpad")
    bystander = world.plug(name="Synth")
    world.before_open = lambda: other in world.plugged and world.unplug(other)
    Show()
    world.run(0.1)
    assert gear.sent() and not bystander.sent()


@on("windows", "macos")
def test_a_name_outside_ascii_is_found_beside_a_port_with_no_name(world):
    world.plug(name="")
    daw = world.plug(name="Bus für Töne")
    show = Show(clock="für")
    world.send_pulses(daw, 48, 100)
    assert show.bpm == pytest.approx(100)


@on("macos")
def test_a_pulse_that_shares_its_packet_with_a_note_keeps_its_time(world):
    daw = world.plug(name="IAC")
    show = Show(virtual=True, clock="IAC")
    for pulse in range(480):
        notes = ["90 24 7F"] if pulse % 6 == 0 else []
        daw.say("F8", *notes)
        world.run(0.025)
    assert show.beat == pytest.approx(20, abs=0.002) and show.bpm == pytest.approx(100, abs=0.01)


def test_one_thread_manages_the_clients_of_every_show(world, monkeypatch):
    threads = set()

    def record_thread(method):
        def wrapper(*arguments, **options):
            threads.add(threading.current_thread())
            return method(*arguments, **options)

        return wrapper

    for name in ("__init__", "get_ports", "open_port", "open_virtual_port", "close_port", "delete"):
        monkeypatch.setattr(Client, name, record_thread(getattr(Client, name)))
    world.plug("lcxl3")
    for _ in range(2):
        with Show(clock="virtual"):
            world.run(1)
    (thread,) = threads
    assert thread.is_alive() and thread is not threading.current_thread()


def test_with_no_binding_it_says_why_nothing_is_found(capsys):
    Show().close()
    assert "no MIDI library could be loaded" in capsys.readouterr().err
    with pytest.raises(ValueError, match="no MIDI library could be loaded"):
        Show(clock="IAC")


@on("windows")
def test_ports_are_not_reopened_while_the_reply_to_a_bitmap_is_on_its_way(world):
    gear = world.plug("lcxl3")
    show = Show()
    show.play(lambda f: f.screen.fill(f.t % 1))
    screen = show._engine.connections[0].driver.screen
    world.run(1)
    while not world.time - 0.05 < screen.sent_at < math.inf:
        world.run(0.001)
    acknowledged = screen.bitmaps_acknowledged
    world.slept += 3600
    show._engine._reconnect()
    assert screen.bitmaps_acknowledged == acknowledged + 1
    world.run(2)
    assert screen.bitmaps_acknowledged > acknowledged + 5 and gear.emulator.is_in_daw_mode
