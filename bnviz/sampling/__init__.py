"""Drawing samples from a proposal, controlling their weights, and turning them into estimates.

Start with `run.py`: a run is an iterator of snapshots, one after each round of samples. `importance.py` and `gibbs.py`
are the two kinds of sampler, and `pilot.py` sets the thresholds of weight control. The compiled loops are in
`kernels/`, and `diagnostics/` judges whether a result can be trusted.
"""
