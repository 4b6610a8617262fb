"""`streamlit run` imports this script once to start the server, and then runs it as the Explore page.

Without `st.App`, nothing of bnviz would run until the first visitor came, who would then wait for every import.
"""

import streamlit as st

if __name__ == "__main__":
    from bnviz.app.views.explore.page import explore

    explore()
else:
    from bnviz.app.server import lifespan, routes

    app = st.App(__file__, routes=routes(), lifespan=lifespan)
