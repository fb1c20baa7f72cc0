import os
import sys

# `python -m` puts the current folder first, where an `http.py` among the sketches would be taken for Python's.
if sys.path[0] == os.getcwd():
    sys.path.append(sys.path.pop(0))

from .cli import main

main()
