"""The record of a run as plain data, which the library and the app share.

Start with `record.py`. `recorder.py` builds a record from a run's snapshots, and `walkthrough.py` follows one sample.
"""
