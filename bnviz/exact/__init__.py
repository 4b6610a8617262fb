"""Exact inference, which gives the answer against which the samplers' error is measured.

Start with `solve.py`. It simplifies the query, searches for an elimination order, and runs `junction_tree.py`.
"""
