"""What a sketch sees in a frame, and what it can ask for."""
