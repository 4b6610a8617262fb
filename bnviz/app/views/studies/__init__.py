"""The Compare, Tune and Reproduce pages.

Start with `compare.py`. The three share `design.py`, which chooses the cases and the budget, and `progress.py`.
"""
