"""The Build page, on which a network is drawn, typed or fitted to cases. Start with `view.py`."""
