"""Musical time: the clocks that a show can keep or follow.

A clock never reads the time or touches a port. It is given seconds, and it returns positions or messages.
"""

from .follower import ClockFollower

__all__ = ["ClockFollower"]
