"""Pictures with more than eight bits of grey, from a file and through `draw.picture`."""

import numpy as np
import pytest
from PIL import Image

from lcxl_anim import draw
from lcxl_anim.formats.image import read_animation

EVERY_LEVEL = np.arange(65536).reshape(256, 256)


def read_rgba(path):
    return np.asarray(read_animation(path).frames[0])


def draw_grays(image):
    canvas = np.zeros((image.height, image.width, 3), np.float32)
    draw.picture(canvas, image)
    return canvas[..., 0]


@pytest.mark.parametrize(("name", "dtype"), [("a.png", "<u2"), ("a.tif", "<u2"), ("a.tif", ">u2"), ("a.tif", "i4")])
def test_every_16_bit_level_is_scaled(tmp_path, name, dtype):
    image = Image.fromarray(EVERY_LEVEL.astype(dtype))
    image.save(tmp_path / name)
    assert np.array_equal(read_rgba(tmp_path / name)[..., 0], EVERY_LEVEL // 257)
    assert np.array_equal(draw_grays(image), (EVERY_LEVEL / 65535).astype(np.float32))


@pytest.mark.parametrize(("dtype", "expected"), [(np.uint16, 0), (np.int32, 255)])
def test_low_levels_are_dark_in_16_bits_but_count_as_8_bits_in_32(tmp_path, dtype, expected):
    image = Image.fromarray(np.full((4, 4), 255, dtype))
    image.save(tmp_path / "a.tif")
    assert read_rgba(tmp_path / "a.tif")[0, 0, 0] == expected
    assert int(255 * draw_grays(image)[0, 0]) == expected


def test_transparent_black_stays_transparent_in_16_bits(tmp_path):
    Image.fromarray(np.array([[0, 65535]], np.uint16)).save(tmp_path / "a.png", transparency=0)
    assert read_rgba(tmp_path / "a.png")[0, :, 3].tolist() == [0, 255]
