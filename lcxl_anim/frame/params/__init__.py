"""Parameters: the named values that `f.param` puts on knobs and faders."""
