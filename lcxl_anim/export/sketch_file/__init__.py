"""`show.save`, which writes what is playing as a sketch file.

The file is written from the objects that are playing, and not from the history of the prompt. So it holds only what
they need, in the form in which it last worked. `working.py` picks those objects, `writer.py` turns them into source,
and `save.py` checks the result and writes the files.
"""
