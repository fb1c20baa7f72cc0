"""The pictures of the manual's examples. Each is drawn by a real show, which plays the example in virtual time.

A page asks for one with a comment under the image. The comment has the fields of a `Shot`, and the code is the nearest
Python block above it:

    ![What it shows](pictures/ring.webp)
    <!-- picture: beats=8, presses={1: (7, 0)} -->
"""

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from PIL import Image

import lcxl_anim
from lcxl_anim.engine.view import EngineView
from lcxl_anim.preview.painter import RigPainter
from lcxl_anim.preview.view import DeviceView
from lcxl_anim.show import Show, get_engine
from tests.support.cards import FakeSoundCard
from tests.support.sounds import drums
from tests.support.world import World

REQUEST = re.compile(r"\]\((pictures/[\w-]+\.webp)\)\n<!-- picture:(.*?)-->")
FRAMES_PER_BEAT = 6
SECONDS_PER_BEAT = 0.5  # Every example plays at the default tempo of 120 BPM.
SCALE = 0.7  # Pixels to a millimetre.
SCREEN_ZOOM = 2
QUALITY = 45
TURN_RANGE = 16, 127  # A control is not turned quite to 0, where many examples are dark.
BRIGHT_COLORS = range(5, 58, 4)  # The brightest entry for each hue in Novation's palette.


@dataclass
class Shot:
    """What to play for one picture, and what to do to it meanwhile. All times are in beats.

    An example that makes its own `show` chooses its own devices and sketches, and has no notes or audio.
    """

    device: str | list[str] = "launchpad-x"
    wall: int | None = None
    sketch: str = ""  # A bundled sketch to play, in place of the example.
    name: str = "main"  # The example's sketch.
    skip: float = 0  # The time that passes before the first frame.
    beats: float = 4  # The length. 0 gives a still.
    presses: Mapping[float, tuple[int, int] | str] = field(default_factory=dict)  # A pad or a button for each time.
    hold: float = 0.25  # The length of each press.
    turns: tuple[str, int | None, int] | None = None  # The name, row and column of a control to move to and fro.
    notes: list[int] = field(default_factory=list)  # Notes that come in, evenly spaced.
    audio: bool = False  # Whether the show hears drums.


def find_requests(page: Path) -> Iterator[tuple[Path, str, Shot]]:
    """Yield the file, the code and the shot for each picture that a page asks for."""
    text = page.read_text("utf-8")
    matches = list(REQUEST.finditer(text))
    if len(matches) != text.count("<!-- picture"):
        raise ValueError(f"{page.name} has a picture comment that is mistyped, or is not right under its image")
    for match in matches:
        blocks = re.findall(r"```python\n(.*?)```", text[: match.start()], re.S)
        call: Any = ast.parse(f"Shot({match[2]})", mode="eval").body
        fields = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
        yield page.parent / match[1], blocks[-1] if blocks else "", Shot(**fields)


def draw_page(page: Path) -> None:
    for file, code, shot in find_requests(page):
        save(paint(play(code, shot), shot.wall), file)


def play(code: str, shot: Shot) -> list[list[DeviceView]]:
    """Play an example, and return what its emulated devices show in each frame."""
    np.random.seed(0)
    with pytest.MonkeyPatch.context() as patch:
        world = World().install(patch)
        daw = world.plug(name="DAW")
        if shot.audio:
            FakeSoundCard(world, patch, drums(np.arange(0, 20, SECONDS_PER_BEAT), 20))
        with _start_show(code, shot) as show:
            view = EngineView(get_engine(show))
            world.run(shot.skip * SECONDS_PER_BEAT)
            frames = []
            for number in range(max(round(shot.beats * FRAMES_PER_BEAT), 1)):
                _operate(view, shot, number)
                if shot.notes:
                    daw.say(*_make_note_messages(shot, number))
                # The picture is taken half way through the frame, when the devices have answered.
                world.run(SECONDS_PER_BEAT / FRAMES_PER_BEAT / 2)
                frames.append(view.get_state().devices)
                world.run(SECONDS_PER_BEAT / FRAMES_PER_BEAT / 2)
            if show.errors:
                raise ValueError(f"the example failed: {show.errors[0]}")
    return frames


def _start_show(code: str, shot: Shot) -> Show:
    namespace: dict[str, Any] = {}
    if not shot.sketch:
        exec(code, namespace)
    if isinstance(namespace.get("show"), Show):
        own_show: Show = namespace["show"]
        return own_show
    show = lcxl_anim.Show(
        shot.device,
        virtual=True,
        wall=shot.wall,
        audio="USB Mic" if shot.audio else None,
        midi_in="DAW" if shot.notes else None,
    )
    show.play(shot.sketch or namespace[shot.name])
    return show


def _operate(view: EngineView, shot: Shot, number: int) -> None:
    """Work the first device's controls for one frame, as the mouse would in the panel."""
    elements = [(each.name, each.row, each.col) for each in view.get_state().devices[0].surface.elements]
    for beat, button in shot.presses.items():
        element = elements.index((button, None, None) if isinstance(button, str) else ("pad", *button))
        if number == round(beat * FRAMES_PER_BEAT):
            view.operate(0, element, 127)
        if number == round((beat + shot.hold) * FRAMES_PER_BEAT):
            view.operate(0, element, 0)
    if shot.turns:
        position = lcxl_anim.triangle(number / (shot.beats * FRAMES_PER_BEAT))
        view.operate(0, elements.index(shot.turns), round(np.interp(position, (0, 1), TURN_RANGE)))


def _make_note_messages(shot: Shot, number: int) -> Iterator[bytes]:
    """Yield one frame's messages. Each note has a colour of its own, and lasts until the fourth note after it."""
    index = int(number * len(shot.notes) / (shot.beats * FRAMES_PER_BEAT))
    yield bytes([0x90, shot.notes[index - 4], 0])
    yield bytes([0x90, shot.notes[index], BRIGHT_COLORS[index % len(BRIGHT_COLORS)]])


def paint(frames: list[list[DeviceView]], wall: int | None, scale: float = SCALE) -> list[Image.Image]:
    """Paint the devices. A screen that is ever lit is painted enlarged too."""
    zooms = [SCREEN_ZOOM if any(view.is_screen_lit for view in views) else 0 for views in zip(*frames, strict=True)]
    painter = RigPainter([view.surface for view in frames[0]], wall, scale, zooms)
    return [painter.paint(views) for views in frames]


def save(images: list[Image.Image], file: Path) -> None:
    milliseconds = round(1000 * SECONDS_PER_BEAT / FRAMES_PER_BEAT)
    quality = QUALITY if len(images) > 1 else 90
    images[0].save(file, save_all=True, append_images=images[1:], duration=milliseconds, quality=quality, method=6)
