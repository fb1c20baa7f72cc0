"""MIDI input and output: finding and opening ports, and the clock, notes and CCs that pass through them as bytes."""
