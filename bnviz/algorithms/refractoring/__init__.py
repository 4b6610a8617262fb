"""Deciding which arcs to add to a proposal, and working out how far they lower the KL floor.

The KL floor is the least divergence from the posterior that any proposal with those arcs can reach. Start with
`arc_selection.py`, which the samplers use. `kl_floor.py` is the fuller analysis behind `bnviz.refractor`. Both build
on the graph and table computations in `bnviz.proposals.refractoring`.
"""
