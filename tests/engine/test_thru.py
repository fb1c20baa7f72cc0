"""Forwarding the controllers' knobs, faders and buttons to the MIDI output."""

import pytest

from lcxl_anim import Show
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.engine.view import EngineView
from tests.support.synth import Synth


def operate_and_read_output(synth, world, gear, *control):
    gear.operate(*control)
    world.run(0.0011)
    return synth.gear.sent()


def test_each_control_is_forwarded_as_its_cc_or_note(world):
    xl3 = world.plug("lcxl3")
    launchpad = world.plug("launchpad-x")
    synth = Synth(world, ["lcxl3", "launchpad-x@90"], virtual=False, thru=True, fps=1)
    world.run(0.3)
    for gear, control, message in [
        (xl3, (5, "knob", 0, 0), "B0 0D 05"),
        (xl3, (127, "knob", 2, 7), "B0 24 7F"),
        (xl3, (0, "fader", None, 7), "B0 0C 00"),
        (xl3, (127, "pad", 4, 0), "90 24 7F"),
        (xl3, (0, "pad", 4, 0), "80 24 00"),
        (xl3, (127, "pad", 3, 4), "90 48 7F"),
        (xl3, (127, "play"), "90 10 7F"),
        (launchpad, (33, "pad", 7, 7), "91 24 21"),  # This pad is at the bottom left after the rotation.
        (launchpad, (127, "top1"), "91 1C 7F"),
    ]:
        assert operate_and_read_output(synth, world, gear, *control) == [message]
    world.unplug(launchpad)
    world.run(1)
    assert sorted(synth.gear.sent()) == ["81 1C 00", "81 24 00"]


@pytest.mark.parametrize("id", MODELS)
def test_every_control_of_the_panel_has_a_message_of_its_own(world, id):
    synth = Synth(world, id, thru=True)
    world.run(0.3)
    elements = MODELS[id].surface.elements
    indices = [index for index, element in enumerate(elements) if element.kind in ("button", "knob", "fader")]
    for index in indices:
        EngineView(synth.show._engine).operate(0, index, 127)
    world.run(0.01)
    assert len(set(synth.gear.sent())) == len(indices)


def test_thru_does_not_wait_for_the_frame_thread(world):
    xl3 = world.plug("lcxl3")
    synth = Synth(world, virtual=False, thru=True)
    world.run(0.3)
    synth.show.device.set_feature("relative_row1", True)
    world.run(0.3)
    xl3.say("BF 4D 42", "BF 4D 42")
    synth.show._engine.steps["notes"](world.time)
    assert synth.gear.sent() == ["B0 0D 42", "B0 0D 44"]


def test_thru_needs_a_midi_output():
    with pytest.raises(ValueError, match="give --midi-out"):
        Show(thru=True)
