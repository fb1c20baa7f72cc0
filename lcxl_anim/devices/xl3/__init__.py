"""The Launch Control XL 3 and the Launch Control 3, in DAW mode.

Where this code differs from Novation's guide, it follows what owners have published: chiefly the test records in
adambier/performance-bridge, and Ableton's and Bitwig's scripts.
"""
