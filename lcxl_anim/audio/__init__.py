"""Audio for a show: reading it from a file or an input, and analysing it for levels, onsets and the beat.

The analysis (`spectrum`, `gate`, `meter` and `tracker`) is plain numpy, and neither does I/O nor reads the time.
"""
