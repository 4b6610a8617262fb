"""The algorithm `auto`, which chooses a proposal and weight control from short pilot runs.

Start with `sampler.py`. `proposal_search.py` tries ever costlier proposals for as long as `setup_budget.py` pays for
them, `pilots.py` compares them, and `constants.py` holds every number that steers those choices.
"""
