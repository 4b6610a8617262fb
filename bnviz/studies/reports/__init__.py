"""The outcome of a study in words, tables and files. Start with `report.py`."""
