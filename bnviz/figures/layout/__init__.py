"""Where a graph's nodes go, and how its arcs pass between them. Graphviz does the work.

Start with `arranging.py`. Each node has a box, and no arc crosses a box other than its ends'. That stays true at any
zoom, so whatever is drawn inside the boxes cannot be mistaken for the end of an arc that merely passes by.
"""
