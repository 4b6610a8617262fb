"""The Explore page, on which evidence is set and samplers are watched.

Start with `page.py`. `results.py` arranges the panels, and `charts.py` holds the views of the weights and the error.
"""
