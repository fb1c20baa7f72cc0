"""The preview in the terminal: the lights, a few lines of status, and keys that control the show."""
