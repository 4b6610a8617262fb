"""Building blocks that know nothing of any one page.

Start with `live_parts.py`, which puts `Content` on a page. `markup.py`, `plot.py` and `text.py` make such content, and
`widgets.py` ties Streamlit's own widgets to the session. Pass a user's text through `text.py`, which escapes it.
"""
