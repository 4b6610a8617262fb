"""Making a study's runs, on this machine or on a Dask cluster.

Start with `measure.py`, which makes and scores one run. `runner.py` schedules many.
"""
