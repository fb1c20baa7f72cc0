"""Analysing sound, in plain numpy. Nothing here does I/O or reads the time."""
