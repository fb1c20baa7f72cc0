"""Draw the README's pictures. Run: python docs/make_pictures.py"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image

from lcxl_anim import render, shift
from lcxl_anim.playback.source import SketchSource

DOCS = Path(__file__).parent
# For each tile of the gallery: the sketch, the device, and the beats by which the sketch is shifted.
GALLERY = [("fire", "launchpad", 0), ("cube", "launchpad-x", 0), ("plasma", "launchpad-pro", 0)]
FRAME_COUNT = 40
FRAME_MS = 50
TILE_PIXELS = 240


def read_tiles(path: Path) -> Iterator[Image.Image]:
    """Yield a GIF's picture every `FRAME_MS`, at the size of a tile."""
    with Image.open(path) as gif:
        shown_until = gif.info["duration"]
        for number in range(FRAME_COUNT):
            if shown_until <= FRAME_MS * number:  # A GIF merges identical frames into one longer frame.
                gif.seek(gif.tell() + 1)
                shown_until += gif.info["duration"]
            yield gif.convert("RGB").resize((TILE_PIXELS, TILE_PIXELS), Image.Resampling.BOX)


def main() -> None:
    render(SketchSource("kaleidoscope").load(), beats=8, fps=15).save(DOCS / "kaleidoscope.gif")
    frames = [Image.new("RGB", (TILE_PIXELS * len(GALLERY), TILE_PIXELS)) for _ in range(FRAME_COUNT)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "one.gif")
        for column, (name, device, beats) in enumerate(GALLERY):
            sketch = shift(SketchSource(name).load(), beats)
            render(sketch, device, beats=4, fps=20).save(path)
            for frame, tile in zip(frames, read_tiles(path), strict=True):
                frame.paste(tile, (TILE_PIXELS * column, 0))
    frames[0].save(DOCS / "gallery.gif", save_all=True, append_images=frames[1:], duration=FRAME_MS, loop=0)


if __name__ == "__main__":
    main()
