"""The algorithms by name: their parameters, and the presets that combine a proposal with a way of sampling it.

Start with `epis.py`, a whole algorithm in a few lines, and then read `importance.py`, which runs any proposal.

To add a sampler, write one file here that declares an `Algorithm` around a function that returns a proposal, and
list it in `registry.py`. Declare any new parameter in `parameters.py`. The app, the command line and the studies then
offer it by themselves. A proposal that needs more than a few lines goes in `bnviz.proposals`. A sampler that has no
proposal yields snapshots by itself, as in `mcmc.py`.
"""
