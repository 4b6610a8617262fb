"""Small helpers that know nothing of Bayesian networks: array types, number formats, clocks and locks.

The files are independent of each other. Start with `arrays.py`, whose type names appear everywhere.
"""
