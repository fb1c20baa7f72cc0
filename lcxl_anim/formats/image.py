"""Picture files, as small RGBA frames."""

import io
import warnings
from typing import Any, NamedTuple

import numpy as np

from ..util.files import PathLike, read_bytes

FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP", "TIFF")
SUFFIXES = (".png", ".apng", ".jpg", ".jpeg", ".jfif", ".gif", ".webp", ".bmp", ".tif", ".tiff")
DARK_LEVEL = 48  # of 255: ink that is nowhere brighter would not show on a black ground
MAX_FILE_BYTES = 32 << 20
MAX_PIXELS = 100_000_000  # of all frames together
MAX_FRAMES = 1000
MAX_SIZE = (256, 256)  # twice what the screen can show


class Animation(NamedTuple):
    frames: list[Any]  # Pillow images
    ends: list[float]  # the second at which each gives way to the next


class _TooLarge(Exception):
    pass


def read_animation(path: PathLike) -> Animation:
    from PIL import Image, UnidentifiedImageError

    data = read_bytes(path, MAX_FILE_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # our own limit speaks of large pictures
            return _decode_frames(Image.open(io.BytesIO(data), formats=FORMATS))
    except UnidentifiedImageError:
        raise ValueError(f"{path} is not a PNG, JPEG, GIF, WebP, BMP or TIFF picture") from None
    except (_TooLarge, Image.DecompressionBombError):
        raise ValueError(
            f"{path} is past the limit of {MAX_FRAMES:,} frames and {MAX_PIXELS:,} pixels in all"
        ) from None
    except Exception as error:  # Pillow's decoders raise many kinds
        raise ValueError(f"{path} is a damaged picture: {error}") from None


def _decode_frames(image: Any) -> Animation:
    from PIL import Image, ImageOps

    # A camera's extra frames are previews, a TIFF's are pages, and an APNG's first may be only for old viewers.
    count = 1 if image.format in ("MPO", "TIFF") else getattr(image, "n_frames", 1)
    first = int(count > 1 and getattr(image, "default_image", False))
    image.draft(None, MAX_SIZE)  # a JPEG can be read at an eighth of its size
    if count > MAX_FRAMES or count * image.width * image.height > MAX_PIXELS:
        raise _TooLarge
    frames, ends = [], [0.0]
    for index in range(first, count):
        image.seek(index)
        frame = ImageOps.exif_transpose(image)
        if frame.mode.startswith("I"):  # 16 bits of grey, which a plain conversion would clip to white
            frame = frame.convert("I").point(lambda level: level / 257)
        elif frame.mode == "F" and np.max(np.asarray(frame)) <= 1:
            frame = frame.point(lambda level: level * 255)
        frame = frame.convert("RGBA")
        frame.thumbnail(MAX_SIZE, Image.Resampling.BOX)
        frames.append(frame)
        milliseconds = image.info.get("duration") or 0
        ends.append(ends[-1] + (milliseconds if milliseconds > 10 else 100) / 1000)  # as browsers do
    if _is_dark_shape(frames):
        frames = [Image.merge("RGBA", [Image.new("L", each.size, 255)] * 3 + [each.getchannel("A")]) for each in frames]
    return Animation(frames, ends[1:])


def _is_dark_shape(frames: list[Any]) -> bool:
    """Solid, nearly black and on a clear ground, as a logo for a white page is."""
    ranges = np.array([frame.convert("RGBa").getextrema() for frame in frames])
    brightest, alphas = ranges[:, :3, 1].max(axis=0), ranges[:, 3]
    return bool(
        alphas.min() < 128 < alphas.max() and brightest.max() < DARK_LEVEL and np.ptp(brightest) < DARK_LEVEL / 3
    )
