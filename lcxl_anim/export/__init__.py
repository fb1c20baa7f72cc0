"""Rendering a sketch in virtual time, and saving the result as a file."""
