"""Paired comparisons of errors, with confidence intervals.

Start with `summary.py`. `verdict.py` ranks the settings by them.
"""
