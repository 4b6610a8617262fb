"""Refractoring: adding arcs to a proposal, so that it can follow the dependences that the evidence creates.

Start with `added_arcs.py`. `shields.py` finds the parents that a node would need, `information.py` and
`arc_strength.py` score an arc, and `divergence.py` measures how far a proposal is from the posterior.
"""
