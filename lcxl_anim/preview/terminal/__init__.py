"""The preview in the terminal: the lights, a few lines of text, and keys that work the show."""
