"""Draw the README's pictures. Run: python docs/make_pictures.py"""

import tempfile
from pathlib import Path

from PIL import Image

from lcxl_anim import render, shift
from lcxl_anim.playback.source import SketchSource

DOCS = Path(__file__).parent
GALLERY = [("fire", "launchpad", 0), ("cube", "launchpad-x", 0), ("plasma", "launchpad-pro", 0)]
FRAMES, SIDE = 40, 240


def main() -> None:
    render(SketchSource("kaleidoscope").load(), beats=8, fps=15).save(DOCS / "kaleidoscope.gif")
    frames = [Image.new("RGB", (SIDE * len(GALLERY), SIDE)) for _ in range(FRAMES)]
    with tempfile.TemporaryDirectory() as folder:
        for place, (name, device, beats) in enumerate(GALLERY):
            render(shift(SketchSource(name).load(), beats), device, beats=4, fps=20).save(
                path := Path(folder, "one.gif")
            )
            with Image.open(path) as gif:
                ends = 0
                for number, frame in enumerate(frames):
                    if ends <= 50 * number:  # a GIF joins frames that are alike
                        gif.seek(gif.tell() + bool(number))
                        ends += gif.info["duration"]
                    frame.paste(gif.convert("RGB").resize((SIDE, SIDE), Image.Resampling.BOX), (SIDE * place, 0))
    frames[0].save(DOCS / "gallery.gif", save_all=True, append_images=frames[1:], duration=50, loop=0)


if __name__ == "__main__":
    main()
