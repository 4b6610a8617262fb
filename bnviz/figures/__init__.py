"""Figures as plain dictionaries in Plotly's format, which the app and the public `figure` methods share.

Start with `weights.py`, a short chart, and `style.py`, which holds the colours and axes. `network.py` draws the graph.
"""
