"""Putting the parts together, and deciding which moment each controller draws next."""
