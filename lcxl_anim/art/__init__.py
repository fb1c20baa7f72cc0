"""Colour, waves, rhythm and drawing, on plain arrays."""
