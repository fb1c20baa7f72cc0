"""Small helpers that any folder may use: input checks, optional libraries, files, and the wording of messages."""
