"""The record of a run as plain data, which the library and the app share.

Start with `record.py`. `recorder.py` builds a record from a run's snapshots. `heaviest.py` takes
its heaviest samples apart, and `stepping/` draws samples one node at a time.
"""
