"""PNG, JPEG and GIF files, as small RGBA frames."""

import io
import warnings
from typing import Any, NamedTuple

from ..files import PathLike, read_bytes

LIMIT = 32 << 20
MOST_PIXELS = 100_000_000  # of all frames together
MOST_FRAMES = 1000
LARGEST = (256, 256)  # twice what the screen can show


class Animation(NamedTuple):
    frames: list[Any]  # Pillow images
    ends: list[float]  # the second at which each gives way to the next


class _TooLarge(Exception):
    pass


def read_animation(path: PathLike) -> Animation:
    from PIL import Image, UnidentifiedImageError

    data = read_bytes(path, LIMIT)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # our own limit speaks of large pictures
            return _frames(Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "GIF")))
    except UnidentifiedImageError:
        raise ValueError(f"{path} is not a PNG, JPEG or GIF picture") from None
    except (_TooLarge, Image.DecompressionBombError):
        raise ValueError(
            f"{path} is past the limit of {MOST_FRAMES:,} frames and {MOST_PIXELS:,} pixels in all"
        ) from None
    except Exception as error:  # Pillow's decoders raise many kinds
        raise ValueError(f"{path} is a damaged picture: {error}") from None


def _frames(image: Any) -> Animation:
    from PIL import Image, ImageOps

    count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)  # a camera's extra frames are previews
    if count > MOST_FRAMES or count * image.width * image.height > MOST_PIXELS:
        raise _TooLarge
    frames, ends = [], [0.0]
    for index in range(count):
        image.seek(index)
        frame = ImageOps.exif_transpose(image)
        if frame.mode.startswith("I"):  # 16 bits of grey, which a plain conversion would clip to white
            frame = frame.convert("I").point(lambda level: level / 257)
        frame = frame.convert("RGBA")
        frame.thumbnail(LARGEST, Image.Resampling.BOX)
        frames.append(frame)
        milliseconds = image.info.get("duration") or 0
        ends.append(ends[-1] + (milliseconds if milliseconds > 10 else 100) / 1000)  # as browsers do
    return Animation(frames, ends[1:])
