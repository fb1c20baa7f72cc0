"""The show's sound as bars and a wave. It needs --audio, and uses f.audio."""

import numpy as np

from lcxl_anim import Frame, draw, gradient, noise, pulse, sine

BANDS = np.arange(16)
COLORS = ["#00ff66", "#0020b0", "#c000e0", "#ff0038", "#ff0038"]


def main(f: Frame) -> None:
    bands = f.audio.bands
    wave = f.audio.wave
    if f.audio.level:
        f.state.heard_at = f.t
    if f.t > f.state.get("heard_at", -9) + 3:  # With nothing to hear, it shows made-up levels.
        bands = (0.15 + 0.6 * noise(BANDS / 3, f.beat)) * (1 - BANDS / 40) + 0.35 * pulse(f.beat - BANDS / 32)
        wave = (sine(np.linspace(0, 3, 128) + f.beat) - 0.5) * (0.5 + pulse(f.beat))
    peaks = f.state.peaks = np.maximum(bands, f.state.get("peaks", 0) - 0.5 * f.dt)

    heights = np.interp(f.x, (BANDS + 0.5) / 16, bands)
    lit = np.clip((heights - 1 + f.y) * f.rows + 0.5, 0, 1)
    f.leds[:] = gradient(COLORS, 1 - f.y) * lit[:, None]

    draw.plot(f.screen[:17], 0.5 + wave / 2)
    draw.bars(f.screen[20:], bands)
    f.screen[62 - (42 * peaks.clip(0, 1)).astype(int).repeat(8), np.arange(128)] = np.arange(128) % 8 < 7
