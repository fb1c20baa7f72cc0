"""Mirrors round a picture that feeds on itself. It uses polar, warp and f.previous."""

from lcxl_anim import Frame, draw, gradient, polar, sine, triangle, warp

COLORS = ["black", "#100038", "#6000e0", "#ff0038", "#ff0038", "#ffd000"]


def main(f: Frame) -> None:
    for canvas, mirrors in ((f.grid, 4), (f.screen, 6)):
        radius, angle = polar(canvas)
        fold = triangle(mirrors * (angle - 0.25))
        canvas[:] = warp(f.previous(canvas), radius=radius * f.decay(0.5), angle=0.25 + fold / mirrors / 2)
        petals = gradient(COLORS, sine(fold * 0.7 + f.beat / 2 - radius / radius.max() * 1.5) ** 1.5)
        draw.fill(canvas, petals, (radius < 0.25 + 4 / len(canvas)) | (radius.max() > 5))  # A strip is all petals.
