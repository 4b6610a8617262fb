"""The live view. Streamlit runs a script only when the user acts, and whatever moves travels over bnviz's own route.

Start with `tab.py`. A page's script declares its live parts there, as functions that return `Content`. The browser
asks `route.py` for a frame whenever it has drawn the last, and gets what changed. `static/live/` is the other end.
"""
