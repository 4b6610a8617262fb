"""The Refractor page, which shows the arcs that the evidence calls for. Start with `view.py`."""
