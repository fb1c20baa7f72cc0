"""MIDI ports that speak bytes."""
