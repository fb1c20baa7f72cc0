"""The outside's time and sound: MIDI clock and notes, in and out."""
