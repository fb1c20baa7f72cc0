"""A step sequencer: press pads, or turn knobs past the middle."""

import numpy as np

from lcxl_anim import Frame, draw, euclid, hsv, pulse

DRUMS = np.array([36, 38, 42, 46, 39, 45, 48, 56])  # General MIDI, from the bottom row up: kick, snare, hats, ...


def main(f: Frame) -> None:
    if not hasattr(f.state, "steps"):
        f.state.steps = np.array(
            [euclid(1 + row % 3, 8, step=1, offset=3 * row)(np.arange(f.cols)) > 0 for row in range(f.rows)]
        )
    steps = f.state.steps
    for event in f.events:
        if event.kind == "press" and event.name == "pad":
            steps[event.row, event.col] ^= True
        elif event.kind == "turn" and event.row is not None and event.row < f.rows:
            steps[event.row, event.col] = event.value > 0.5

    now = int(f.beat * 2) % f.cols
    f.note(DRUMS[: f.rows][steps[::-1, now][:8]], 0.9, channel=10, when=0.5)
    f.grid[:] = hsv(np.where(np.arange(f.rows) % 2, 0.39, 0.78)[:, None], 1, 0.9 * steps)
    f.grid[:, now] = np.where(steps[:, now, None], hsv(0.97, 1 - 0.7 * pulse(f.beat * 2)), (0.4, 0, 0.08))

    draw.picture(f.screen, steps * 0.4, height=56)
    draw.rect(f.screen, 128 * now // f.cols, 59, 128 // f.cols, 5)
