"""The threads and sleeps of the frame path. All of it also runs in virtual time, with another `Timer`."""
