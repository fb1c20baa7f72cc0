"""The combinators, which make sketches out of other sketches or out of files.

Each keeps its state in the frame, so that one can play on many layers and controllers at once.
"""
