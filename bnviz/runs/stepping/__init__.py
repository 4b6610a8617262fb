"""Sampling slowly enough to watch: one node at a time, from a sampler's real tables and thresholds.

`events.py` names what can happen to a sample. `importance.py` and `gibbs.py` make it happen, and `stepper.py` keeps
the count.
"""
