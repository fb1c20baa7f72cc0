"""Loading and watching sketch files, and the IPython prompt."""
