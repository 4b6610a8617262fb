"""`bnviz app`: start the Streamlit server."""

import runpy
import sys

from bnviz.common.paths import APP_ROOT
from bnviz.jit.cache import compile_worker

HELP = "open the app; `--plugin FILE.py` adds samplers, and other options go to `streamlit run`"


def serve(streamlit_options: list[str]) -> None:
    if not {"-h", "--help"} & set(streamlit_options):
        # Compiling can begin while Streamlit is still being imported.
        compile_worker()
    # Streamlit reads .streamlit/config.toml beside the script, whatever the working folder.
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *streamlit_options]
    runpy.run_module("streamlit", run_name="__main__")
