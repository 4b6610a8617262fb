"""Building blocks that know nothing of any one page: plots, long lists, forms, widgets and text.

Start with `plot.py`. Pass a user's text through `text.py`, since Streamlit would read it as Markdown.
"""
