"""The parts that the pages arrange. Only this package imports Streamlit."""

from streamlit import delta_generator, runtime

from bnviz.code_cache import filler

if runtime.exists():
    # A cold start can compile on another core while the page is imported and drawn.
    filler()
    # Streamlit would search every loaded module to learn whether it runs in a server, which delays the first page.
    delta_generator._use_warning_has_been_displayed = True
