"""One browser tab's state, and the commands that change it. It uses no Streamlit, so it is tested without a browser.

Start with `workspace.py`: a workspace is a network with its evidence, sampler settings and results. A `Session`, in
`session.py`, holds a workspace for each network that the tab has opened.
"""
