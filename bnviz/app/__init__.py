"""All that only the Streamlit app needs. Nothing outside this package imports from it.

Start with `state/session.py`, which owns one browser tab's state. `views/` draws that state, and `live/` carries the
drawing to the browser. `tasks/` does slow work in the background, `storage/` saves the work, and `static/` holds the
browser's scripts and style sheets. `server.py` declares the routes. The pages' own scripts are `app.py` and `pages/`,
at the top of the repository.
"""
