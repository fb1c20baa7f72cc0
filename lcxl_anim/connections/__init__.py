"""The connection to one controller: finding it, setting it up, pacing its messages, and reconnecting it."""
