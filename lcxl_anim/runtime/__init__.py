"""Threads, signals and messages to the user."""
