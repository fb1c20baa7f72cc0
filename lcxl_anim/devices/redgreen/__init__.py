"""The controllers with red and green LEDs: the Launchpad, S and Mini, the Launch Control XL and the Launch Control.

They all have two LED buffers, which serve either for double buffering or for flashing.
"""
