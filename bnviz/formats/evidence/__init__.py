"""Evidence and tables of cases, from files and from Python values.

Start with `files.py`, which tells the formats apart by their content. To add a format, write its reader in a file
here, and call it from `files.py`.
"""
