"""The forms in which a tab's work leaves the app and comes back: files, links, exports and the browser's storage.

Start with `workspace_file.py`. Each stored format carries a version, and what a released version wrote must still open.
"""
