"""`notes`, which lights incoming MIDI notes. Light shows from files are tested in test_media.py."""

import mido
import numpy as np
import pytest

from lcxl_anim import Show, clip, notes, render, stack
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.devices.surface import Surface
from tests.support.helpers import BLUE, RED, all_are, fill, get_shown_leds


def write_light_show(path, *lit):
    """Write a MIDI file in which each `(note, velocity)` is lit for one beat."""
    track = [mido.Message("note_on", note=note, velocity=velocity) for note, velocity in lit]
    mido.MidiFile(tracks=[mido.MidiTrack([*track, mido.MetaMessage("end_of_track", time=480)])]).save(path)
    return path


@pytest.mark.parametrize("id", MODELS)
def test_live_notes_look_as_a_file_of_them_does(world, tmp_path, id):
    lit = [(note, note % 60 + 1) for note in range(27, 124, 3)]
    pictures = []
    for sketch in (notes(), clip(write_light_show(tmp_path / "show.mid", *lit))):
        with Show(id, virtual=True, midi_in="virtual") as show:
            show.play(sketch)
            world.virtual["lcxl-anim"].say(*(bytes([0x95, *note]) for note in lit))
            world.run(0.4)
            pictures.append(get_shown_leds(show).copy())
    assert pictures[0].any()
    assert np.array_equal(*pictures)


@pytest.mark.parametrize(
    ("note", "led"),
    [
        (11, (7, 0)),
        (88, (0, 7)),
        (91, "top1"),
        (89, "right1"),
        (10, "left8"),
        (8, "bottom8"),
        (99, "logo"),
        (120, None),
    ],
)
@pytest.mark.filterwarnings("ignore:.*on no LED")
def test_the_xy_layout_maps_notes_to_leds(tmp_path, note, led):
    surface: Surface = MODELS["launchpad-pro"].surface
    leds = render(clip(write_light_show(tmp_path / "xy.mid", (note, 5)), layout="xy"), "launchpad-pro").leds[0]
    assert np.flatnonzero(leds.any(axis=1)).tolist() == ([surface.index(led)] if led else [])


def test_live_notes_overlay_a_sketch_survive_a_save_and_clear_when_unplugged(world):
    daw = world.plug(name="DAW")
    show = Show("launchpad-x", virtual=True, midi_in="daw")
    lit = []
    show.play(stack(fill(BLUE), notes(layout="xy")))
    daw.say("90 0B 05")
    world.run(0.1)
    show.play(stack(fill(BLUE), notes(layout="xy")), quantize=0)
    daw.say("90 0C 05", "80 0C 40")
    for _ in range(12):
        world.run(0.005)
        lit.append(all_are(get_shown_leds(show)[57], RED))
    assert all_are(get_shown_leds(show)[56], RED)
    assert any(lit)
    assert not lit[-1]
    assert show.transport.running
    world.unplug(daw)
    world.run(1)
    assert all_are(get_shown_leds(show), BLUE)


def test_an_unknown_layout_is_an_error():
    with pytest.raises(ValueError, match="the choices are drum, xy"):
        notes(layout="grid")


@pytest.mark.parametrize(
    ("options", "message", "expected"),
    [
        ({"layout": "xy"}, "B0 5B 05", ["top1"]),
        ({"layout": "xy"}, "B0 59 05", ["right1"]),
        ({"layout": "xy"}, "B0 69 05", ["top2"]),
        ({"layout": "xy"}, "B0 40 7F", []),
        ({"mk2": True}, "90 6C 05", ["top1"]),
        ({"mk2": True}, "B0 68 05", ["top1"]),
        ({}, "B0 5B 05", []),
    ],
)
def test_live_ccs_light_the_edge_buttons(world, options, message, expected):
    gear = world.plug("launchpad-x")
    daw = world.plug(name="DAW 128:0")
    Show(midi_in="DAW 128").play(notes(**options))
    world.run(0.1)
    daw.say(message)
    world.run(0.1)
    names = [led.name for led in gear.emulator.model.surface.leds]
    assert [names[index] for index in np.flatnonzero(gear.leds.any(axis=1))] == expected
    daw.say(message[:-2] + "00")
    world.run(0.1)
    assert not gear.leds.any()
