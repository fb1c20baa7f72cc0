"""Reading picture files as small RGBA frames."""

import io
import warnings
from typing import Any, NamedTuple

import numpy as np

from ..art.image import scale_16_bit_gray
from ..util.files import PathLike, read_bytes

FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP", "TIFF")
SUFFIXES = (".png", ".apng", ".jpg", ".jpeg", ".jfif", ".gif", ".webp", ".bmp", ".tif", ".tiff")
DARK_LEVEL = 48  # Out of 255. A shape that is nowhere this bright would not show on a black background.
MAX_FILE_BYTES = 32 << 20
MAX_PIXELS = 100_000_000  # In all frames together.
MAX_FRAMES = 1000
MAX_SIZE = (256, 256)  # Frames are shrunk to fit this, which is twice what the screen can show.


class Animation(NamedTuple):
    """The frames of a picture file. A still picture has one."""

    frames: list[Any]  # Pillow images.
    end_times: list[float]  # The time at which each frame gives way to the next, in seconds.


class _TooLarge(Exception):
    """The picture has too many frames or pixels."""


def read_animation(path: PathLike) -> Animation:
    """Read a picture file. A dark logo on a clear background is turned white, as it would not show on black."""
    from PIL import Image, UnidentifiedImageError

    data = read_bytes(path, MAX_FILE_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow warns of large pictures, but `MAX_PIXELS` deals with those.
            return _decode_frames(Image.open(io.BytesIO(data), formats=FORMATS))
    except UnidentifiedImageError:
        raise ValueError(f"{path} is not a PNG, JPEG, GIF, WebP, BMP or TIFF picture") from None
    except (_TooLarge, Image.DecompressionBombError):
        raise ValueError(
            f"{path} is past the limit of {MAX_FRAMES:,} frames and {MAX_PIXELS:,} pixels in all"
        ) from None
    except Exception as error:  # Pillow's decoders raise many kinds of exception.
        raise ValueError(f"{path} is a damaged picture: {error}") from None


def _decode_frames(image: Any) -> Animation:
    # A camera's extra frames are previews, and a TIFF's are pages.
    count = 1 if image.format in ("MPO", "TIFF") else getattr(image, "n_frames", 1)
    # An APNG's first frame may be meant only for viewers that cannot animate it.
    first = 1 if count > 1 and getattr(image, "default_image", False) else 0
    image.draft(None, MAX_SIZE)  # A JPEG can be decoded at as little as an eighth of its size.
    if count > MAX_FRAMES or count * image.width * image.height > MAX_PIXELS:
        raise _TooLarge
    frames = []
    end_times = []
    seconds = 0.0
    for index in range(first, count):
        image.seek(index)
        frames.append(_convert_frame(image))
        seconds += _get_duration(image)
        end_times.append(seconds)
    if _is_dark_shape(frames):
        frames = [_make_white(frame) for frame in frames]
    return Animation(frames, end_times)


def _convert_frame(image: Any) -> Any:
    """Return the current frame upright, in RGBA, and no larger than `MAX_SIZE`."""
    from PIL import Image, ImageOps

    frame = ImageOps.exif_transpose(image)
    levels = scale_16_bit_gray(frame, white=255)
    if levels is not None:  # It is 16-bit grey.
        scaled = Image.fromarray(levels.astype(np.int32))
        scaled.info = frame.info  # This says which level is transparent, if any is.
        frame = scaled
    elif frame.mode == "F" and np.max(np.asarray(frame)) <= 1:  # Its pixels are floats from 0 to 1.
        frame = frame.point(lambda level: level * 255)
    frame = frame.convert("RGBA")
    frame.thumbnail(MAX_SIZE, Image.Resampling.BOX)
    return frame


def _get_duration(image: Any) -> float:
    """Return the current frame's duration in seconds. As in browsers, 10 ms or less counts as 100 ms."""
    milliseconds = image.info.get("duration") or 0
    return milliseconds / 1000 if milliseconds > 10 else 0.1


def _is_dark_shape(frames: list[Any]) -> bool:
    """Return whether this is a solid, nearly black shape on a clear background, like a logo for a white page."""
    # The mode "RGBa" multiplies colours by their alpha, so that clear pixels count as black.
    ranges = np.array([frame.convert("RGBa").getextrema() for frame in frames])  # (frames, channels, min and max)
    brightest = ranges[:, :3, 1].max(axis=0)
    alphas = ranges[:, 3]
    is_cut_out = alphas.min() < 128 < alphas.max()
    is_dark = brightest.max() < DARK_LEVEL
    is_gray = np.ptp(brightest) < DARK_LEVEL / 3
    return bool(is_cut_out and is_dark and is_gray)


def _make_white(frame: Any) -> Any:
    """Return a white frame with the same alpha."""
    from PIL import Image

    white = Image.new("L", frame.size, 255)
    return Image.merge("RGBA", [white, white, white, frame.getchannel("A")])
