"""The evidence cases of a study, generated or read from a file, and their answers. Start with `case_set.py`."""
