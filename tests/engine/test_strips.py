"""Strips together with everything else."""

import io

import numpy as np
import pytest
from PIL import Image

from lcxl_anim import Show, blur, launch, mirror, region, render, rotate, scenes, sequence, stack
from lcxl_anim.cli.doctor.wiring import list_layouts
from lcxl_anim.devices.catalog import get_model
from lcxl_anim.engine.device_slot import make_slots, parse_device_specs
from lcxl_anim.engine.view import EngineView
from lcxl_anim.playback.source import find_bundled_sketches
from lcxl_anim.preview.keys import KeyHandler
from tests.support.helpers import BLUE, GREEN, RED, all_are, fill, get_shown_leds

X = "launchpad-x"
STRIP = "ddp://127.0.0.1/60"
MATRIX = "ddp://127.0.0.1/32x8"


@pytest.mark.parametrize("options", [{}, {"side_by_side": True}, {"wall": 2}, {"wall": 1}])
@pytest.mark.parametrize("size", ["4", "16x16"])
@pytest.mark.parametrize("strip_index", [0, 1])
def test_a_scene_is_chosen_on_the_controller_and_its_pads_never_show_on_the_strip(
    world, receiver, options, size, strip_index
):
    gear = world.plug(X)
    devices = [X]
    devices.insert(strip_index, receiver.make_id("ddp", size))
    show = Show(devices, fps=20, **options)
    show.play(scenes(*[fill(RED)] * 5, region(fill(BLUE)), quantize=0))
    world.run(0.2)
    assert all_are(get_shown_leds(show, strip_index), RED) and all_are(gear.grid[7, 0], GREEN)
    gear.tap("pad", 6, 0)
    gear.tap("pad", 7, 5)
    world.run(0.2)
    assert all_are(get_shown_leds(show, strip_index), BLUE) and all_are(gear.grid[7, 5], GREEN)


def test_a_press_lands_at_the_same_place_on_a_mirrored_matrix(world):
    show = Show([X, MATRIX], virtual=True)
    show.play(launch({"pad": lambda f: f.grid[f.trigger.row, f.trigger.col].fill(1)}))
    world.run(0.1)
    EngineView(show._engine).operate(0, get_model(X).surface.elements.index(get_model(X).surface.leds[8 * 2 + 6]), 127)
    world.run(0.1)
    assert np.flatnonzero(get_shown_leds(show, 1).any(axis=1)).tolist() == [32 * 2 + 26]


def test_brightness_blackout_latency_and_a_layer_of_its_own(world, receiver):
    id = receiver.make_id("ddp", "1,gamma=1")
    show = Show([X, id], latency=0.2)
    show.play(lambda f: RED if f.beat >= 1 else 0, device=id)
    show.brightness = 0.5
    receiver.run(1)
    time, packet = next(each for each in receiver.log if each[1][10])
    assert packet[10] == 128 and show._engine.clock.beat_at(time - 0.2) == pytest.approx(1, abs=0.01)
    assert not get_shown_leds(show, 0).any()
    show.blackout = True
    assert [packet[10] for packet in receiver.run(2, step=0.02)][-4:] == [0] * 4


def test_a_layer_may_name_a_strip_without_its_options(world):
    show = Show(["ddp://a/2", "ddp://b/3,order=grb"], virtual=True)
    show.play(fill(RED), device="ddp://b/3")
    world.run(0.2)
    assert all_are(get_shown_leds(show, 1), RED) and not get_shown_leds(show, 0).any()


def test_with_no_controller_the_digits_choose_scenes(world, capsys):
    show = Show(STRIP, virtual=True)
    show.play(region(scenes(fill(RED, "a"), fill(BLUE, "b"))))
    world.run(0.1)
    KeyHandler(EngineView(show._engine)).handle("2", world.time)
    world.run(1)
    assert all_are(get_shown_leds(show), BLUE) and capsys.readouterr().err == ""


@pytest.mark.parametrize("name", find_bundled_sketches())
def test_every_bundled_sketch_is_lit_and_moves_on_a_strip_and_a_matrix(name):
    for id in (STRIP, MATRIX):
        leds = render(name, id, fps=4).leds
        assert leds.max() > 0.15 and np.ptp(leds, axis=0).max() > 0.15, id


@pytest.mark.parametrize("size", ["1", "16384", "1x16384", "128x128"])
def test_the_toolkit_works_at_the_smallest_and_the_largest_sizes(size):
    def soft(f):
        f.grid = blur(np.ones_like(f.grid) * f.x.reshape(f.rows, f.cols, 1), 2)

    parts = sequence((rotate(soft, 30), 1), (mirror(soft), 1), transition="dissolve")
    recording = render(stack(parts, region(soft, cols=(300, 9000))), f"ddp://127.0.0.1/{size}", beats=2, fps=3)
    assert recording.leds.any(axis=(1, 2)).all()
    with Image.open(io.BytesIO(recording[1]._repr_png_())) as picture:
        assert 10 < min(picture.size) <= max(picture.size) < 800


def test_blurring_a_long_strip_is_the_same_as_blurring_a_short_one():
    strip = np.zeros((1, 1000, 3), np.float32)
    strip[0, [0, 50]] = 1
    np.testing.assert_allclose(blur(strip, 3)[:, :100], blur(strip[:, :100], 3), atol=1e-5)


def test_a_take_and_a_saved_set_keep_the_strip(prompt, capsys):
    prompt(f"show = Show(['lc', '{MATRIX},serpentine@180'], virtual=True, fps=10)")
    prompt("show.play(lambda f: f.x, device=1)", "take = show.record('jam.npz')", "take.stop(); show.save('jam.py')")
    assert f"--device {MATRIX},serpentine@180" in capsys.readouterr().out
    with np.load("jam.npz") as file:
        np.testing.assert_array_equal(file["grid_1"][0], render("jam.py", f"{MATRIX},serpentine").grid[0])


def test_each_id_that_doctor_offers_starts_in_its_corner_and_runs_its_way():
    layouts = list(list_layouts(get_model("sacn://127.0.0.1/4x3,universe=5,serpentine"), 3, 4))
    assert len({(corner, way) for corner, way, _ in layouts}) == 8
    for corner, way, id in layouts:
        [slot] = make_slots(parse_device_specs(id))
        along_wire = slot.to_device_order(
            render(lambda f: np.stack([f.x, f.y, f.x], 1), id).__getitem__(0)._pictures[0]
        )
        (x, y, _), (next_x, next_y, _) = along_wire.leds[slot.model.wiring[:2]]
        assert slot.surface.shape == (3, 4) and "universe=5" in id
        assert corner == f"{'top' if y < 0.5 else 'bottom'} {'left' if x < 0.5 else 'right'}"
        assert {"right": next_x > x, "left": next_x < x, "down": next_y > y, "up": next_y < y}[way]


def test_doctor_sends_its_picture_with_no_wiring_applied(world, receiver, cli, monkeypatch):
    monkeypatch.setattr("lcxl_anim.cli.doctor.wiring.SECONDS", 0.1)
    status, out, _ = cli("doctor", "--device", receiver.make_id("artnet", "4x4,order=fgrb,columns,address=2"))
    assert status == 0 and list(receiver.read()[0][19:31]) == [255, 255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255]
    assert "blue, green, red  order=fbgr" in out and "/4x4,columns,order=frgb,address=2@90" in out
    lamp = cli("doctor", "--device", receiver.make_id("artnet", "1,order=frgb00"))[1]
    assert "chart of channels" in lamp and "dot" not in lamp
    assert "takes a strip" in cli("doctor", "--device", "lcxl3")[2]


def test_an_unknown_strip_is_quoted_with_its_port(world):
    show = Show("ddp://127.0.0.1:4049/3", virtual=True)
    with pytest.raises(ValueError, match=r"'ddp://127\.0\.0\.1:4049' \(did you mean"):
        show.play(fill(RED), device="ddp://127.0.0.1:4049")
