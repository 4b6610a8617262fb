"""Step: one sample on the graph, and beside it what has just happened. Explore and Learn share it.

Start with `panel.py`. `card.py` puts an event into words, and `tally.py` adds the finished samples up.
"""
