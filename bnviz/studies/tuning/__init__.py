"""Finding good parameters, by a sweep over a grid or by a search with Optuna.

Start with `search.py`. `recommendation.py` confirms the best setting on fresh cases, and `no_effect.py` notices a
parameter that changes nothing.
"""
