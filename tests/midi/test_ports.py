import pytest

from lcxl_anim import Show
from lcxl_anim.midi.ports import Ports


def test_with_no_binding_there_are_no_ports_and_a_show_still_runs():
    with Show() as show:
        assert show.device.model == "lcxl3" and not show.device.connected


def test_a_name_finds_one_port_or_lists_them(world):
    for name in ("Bus 1", "Bus 10", "Drums"):
        world.plug(name=name)
    ports = Ports(world.now)
    assert (ports.find("input", "bus 1").name, ports.find("output", "dru").name) == ("Bus 1", "Drums")
    with pytest.raises(ValueError, match=r"several MIDI inputs: 'Bus 1', 'Bus 10'$"):
        ports.find("input", "bus")
    with pytest.raises(ValueError, match="the inputs are 'Bus 1', 'Bus 10', 'Drums'"):
        Show(clock="IAC")


def test_windows_has_no_virtual_ports(world):
    world.api = 4
    with pytest.raises(ValueError, match="loopMIDI"):
        Show(clock="virtual")
    assert not world.clients


def test_windows_renumbering_is_no_unplugging(world):
    world.api = 4
    other, gear = world.plug(name="Other"), world.plug("launchpad-x", "MIDIIN2 (LPX MIDI)")
    Show()
    world.run(1)
    assert gear.sent()
    world.plugged.remove(other)
    world.run(2)
    assert gear.sent() == []
