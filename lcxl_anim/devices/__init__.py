"""The supported controllers: their models, geometry, protocols and input events. Nothing here does I/O.

Each protocol family has a folder, with its table of models, its driver, its commands and its emulator.
"""
