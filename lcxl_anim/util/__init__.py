"""Small helpers that any folder may use: checks on input, optional libraries, and files."""
