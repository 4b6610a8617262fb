"""What the pages draw. There is a folder for each page, and `shell.py` is the frame around them all.

Start with `explore/page.py`. `controls/` holds the widgets that several pages share, and `components/` the building
blocks for plots, lists and text.

To add a panel, write a function that takes the `Session` and returns `Content`, in a file of its page's folder, and
call it from that page's live part: for Explore, from `explore/results.py`, or from `explore/charts.py` as one more
view of a run. Build its chart in `bnviz.figures`, and show it with `components/plot.py`.
"""
