"""The entry point of `python -m lcxl_anim`, which is the same as the `lcxl-anim` command."""

import os
import sys

# `python -m` puts the current folder first, where a sketch named `http.py` would hide Python's own module.
if sys.path[0] == os.getcwd():
    sys.path.append(sys.path.pop(0))

from .cli import main

main()
