"""File formats: Custom Modes, MIDI light shows, palettes and pictures."""
