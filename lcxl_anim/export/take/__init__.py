"""`show.record`, which records a performance. The recording is called a take.

The show only notes the frames that it sends, in `sampler.py`, and puts them in a temporary folder, in `spool.py`. A
process of its own, `encoder.py`, paints and encodes them at a low priority. So a slow encoder costs the show no frames
and no memory: the frames wait on the disk. `take.py` starts and ends all this.
"""
