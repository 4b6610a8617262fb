"""The compiled loops that draw, control and count batches of samples.

Start with `program.py`, which lays a proposal out in flat arrays, and `batch.py`, which draws from it. `groups.py` is
the outer loop that Python calls.
"""
