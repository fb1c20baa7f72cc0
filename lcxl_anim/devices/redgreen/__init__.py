"""The red and green controllers, which have two buffers: Launchpad, S, Mini, Launch Control XL and Launch Control."""
