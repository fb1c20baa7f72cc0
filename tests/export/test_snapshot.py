"""Looking at one frame of a show or a recording, and at their reprs."""

import io

import numpy as np
import pytest
from PIL import Image

from lcxl_anim import Show, draw, launch, layer, mirror, render, scenes, stack
from tests.support.helpers import RED, all_are, fill


def ramp(f):
    f.leds = f.x
    draw.text(f.screen, "Hi")


@pytest.mark.parametrize("options", [{"device": "lcxl3"}, {"device": ["launchpad-x@90", "lcxl3"], "wall": 2}])
def test_a_snapshot_of_a_show_is_the_frame_that_a_render_draws(world, options):
    show = Show(virtual=True, **options)
    world.run(1)
    show.play(ramp)
    snapshot = show.snapshot()
    rendered = render(ramp, **options)[-1]
    assert snapshot.beat == pytest.approx(show.beat, abs=0.15) and snapshot.screen.any()
    np.testing.assert_array_equal(snapshot.screen, rendered.screen)
    np.testing.assert_array_equal(snapshot.grid[-1], rendered.grid[-1])
    assert snapshot._repr_png_() == rendered._repr_png_()


@pytest.mark.parametrize("model", ["launchpad", "lcxl3"])
def test_its_picture_shows_the_lights_and_its_plain_repr_has_no_escape_codes(model):
    snapshot = render(fill(RED), model)[3]
    pixels = np.asarray(Image.open(io.BytesIO(snapshot._repr_png_()))).astype(int)
    assert ((pixels[..., 0] > 200) & (pixels[..., 2] < 60)).mean() > 0.01
    assert repr(snapshot).endswith("x 8 LEDs at beat 0.20>") and all_are(snapshot.leds, RED)


def test_a_recording_is_a_sequence_of_frames_and_takes_a_bundled_sketch():
    recording = render("plasma", beats=1, fps=8)
    assert [frame.beat for frame in recording] == [0, 0.25, 0.5, 0.75]
    assert repr(recording) == "<Recording of 4 frames on a Launch Control XL 3: 'plasma', 1 beats at 120 BPM and 8 fps>"
    with pytest.raises(IndexError, match="no frame 4, as the recording has 4"):
        recording[4]


def test_reprs_say_what_is_held_and_keep_names_as_text(world):
    def broken(f):
        raise ValueError

    main = stack(scenes(ramp, mirror(ramp, "y"), name="a\x1b[2J"), layer(launch({(0, 1): ramp}), "add", 0.5), broken)
    assert repr(main) == (
        r"<sketch stack(scenes(ramp, mirror(ramp, 'y'), name='a\x1b[2J'), "
        "layer(launch({(0, 1): ramp}), 'add', 0.5), broken)>"
    )
    show = Show(virtual=True)
    show.play(main, name="set")
    world.run(0.1)
    assert repr(show).splitlines()[1:] == [
        "  set (stack)",
        r"    a\x1b[2J",
        "      ramp (playing)",
        "      ramp 2",
        "    launch (add, opacity 0.5)",
        "      ramp",
        "    broken (failed)",
    ]
