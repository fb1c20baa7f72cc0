"""Named values on knobs and faders."""
