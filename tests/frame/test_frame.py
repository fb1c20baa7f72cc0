"""What a sketch can read from its frame, and draw on it."""

import numpy as np
import pytest

from lcxl_anim import Show, render
from tests.support.helpers import RED, fill


def render_one_frame(sketch, device="lcxl3"):
    return render(sketch, device, beats=0.01)


def test_the_grid_is_a_view_and_each_frame_starts_black():
    def sketch(f):
        assert not f.leds.any()
        assert not f.screen.any()
        assert f.leds.dtype == np.float32
        f.grid[1, 2] = RED
        f.screen[3, 4] = 1

    recording = render(sketch)
    assert np.argwhere(recording.leds[-1]).tolist() == [[10, 0]]
    assert recording.screen[-1].sum() == 1


@pytest.mark.parametrize("value", ["red", "#f00", "#FF0000", RED, np.tile([9, -1, np.nan], (48, 1))])
def test_assigning_to_leds_takes_color_names_and_clips_values(value):
    assert (render_one_frame(fill(value)).leds == RED).all()


def test_plain_values_are_grays():
    def sketch(f):
        f.leds = f.y
        f.grid = f.held + 0.25
        f.screen = "white"

    recording = render_one_frame(sketch)
    assert (recording.grid == 0.25).all()
    assert recording.screen.all()
    assert np.ptp(recording.leds, axis=2).max() == 0


def test_side_leds_can_be_read_and_set_by_name():
    def sketch(f):
        f["play"] = "red"
        f["top1"] = f["play"]

    assert render_one_frame(sketch).leds.sum() == 1
    assert render_one_frame(sketch, "lcxl").leds.sum() == 0
    with pytest.raises(KeyError, match="did you mean 'play'"):
        render_one_frame(lambda f: f["paly"])


@pytest.mark.parametrize("name", ["x", "y", "last", "knobs", "faders", "held"])
def test_inputs_are_read_only(name):
    with pytest.raises(ValueError, match="read-only"):
        render_one_frame(lambda f: getattr(f, name).fill(0))


def test_a_misspelt_name_is_an_error():
    with pytest.raises(AttributeError, match="led"):
        render_one_frame(lambda f: setattr(f, "led", 1))
    with pytest.raises(AttributeError, match="setdefault"):
        render_one_frame(lambda f: f.state.count)
    with pytest.raises(AttributeError, match="bmp"):
        Show(virtual=True).bmp = 140


def test_last_is_the_frame_before():
    assert render(lambda f: setattr(f, "leds", f.last + 0.25)).leds[:5, 0, 0].tolist() == [0.25, 0.5, 0.75, 1, 1]


@pytest.mark.parametrize(("beats", "times"), [(1, 12), (1 / 3, 36), (4, 3), (0.1, 120)])
def test_every_is_true_once_for_each_multiple(beats, times):
    hits = []
    render(lambda f: hits.append(f.every(beats)), beats=12, bpm=97, fps=41)
    assert hits[0]
    assert sum(hits) == times
