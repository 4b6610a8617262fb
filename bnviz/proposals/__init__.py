"""Proposals, which the papers call importance functions: the tables from which a sampler draws.

Start with `proposal.py`, which defines one, and then read `epis.py`. Nothing here draws samples.
"""
