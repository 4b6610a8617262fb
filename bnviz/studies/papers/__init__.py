"""The papers' experiments, and the claims that they test.

Start with `experiments.py`, which lists them. `claims.py` says when a claim holds.
"""
