"""The outside's time: MIDI clock in and out."""
