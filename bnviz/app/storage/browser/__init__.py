"""Keeping a tab's work in the browser's IndexedDB, so that it survives a reload or a restart of the server.

Start with `manifest.py`, which describes the format. `writing.py` decides what to store, `reading.py` restores it, and
`browser_storage.py` conducts the exchange with the browser.
"""
