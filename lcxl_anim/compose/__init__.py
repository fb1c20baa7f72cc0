"""Sketches made of sketches. Each keeps its state in the frame, so one can play on many layers and controllers."""
