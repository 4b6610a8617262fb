"""The data that all other packages share: networks, evidence, factors, error measures and the costs of work.

Start with `network.py`, and then read `query.py`: a query is a network together with its evidence.
"""
