"""The engine of a live show: it connects the clock, the controllers and the layers, and decides when to draw."""
