"""The IPython extension, which `%load_ext lcxl_anim` and `lcxl-anim live` load.

It swaps in functions that are defined again, shows the lights under a terminal's prompt, and shortens tracebacks.
"""
