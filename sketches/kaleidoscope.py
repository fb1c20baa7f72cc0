"""Mirrors round a picture that feeds on itself. polar, warp and f.previous."""

from lcxl_anim import Frame, draw, gradient, polar, sine, triangle, warp


def main(f: Frame) -> None:
    for canvas, mirrors in ((f.grid, 4), (f.screen, 6)):
        radius, angle = polar(canvas)
        fold = triangle(mirrors * (angle - 0.25))
        canvas[:] = warp(f.previous(canvas), radius=radius * f.decay(0.5), angle=0.25 + fold / mirrors / 2)
        petals = gradient(["black", "black", "#ff0038", "#ffd000"], sine(fold * 0.7 + f.beat / 2 - radius))
        draw.fill(canvas, petals, radius < 0.25 + 4 / len(canvas))
