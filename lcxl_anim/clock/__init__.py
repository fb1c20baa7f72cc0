"""Musical time. Nothing here reads the time or touches a port: seconds go in, and positions or messages come out."""

from .follower import ClockFollower

__all__ = ["ClockFollower"]
